// Calls to other threads over a Linda. A request goes to a key that the serving lanes read, and names the key for its
// reply. One task for each scheduler reads the replies and wakes the callers, however many they are.
import { currentScheduler, Latch, PENDING, type Operation, type Scheduler, type Task } from '../../sched/index.js';
import type { Pending } from '../../sched/waits/suspend.js';
import { CancelledError } from '../errors.js';
import { Receiving, type LindaKey } from '../linda/operations.js';
import type { Linda } from '../linda/linda.js';
import { me } from '../threads/roster.js';
import { sharedWait } from '../waiting/shared-wait.js';
import { withdraw, withdrawalKey, type Reply, type Request } from './messages.js';

const BATCH = 256;

let lastId = 0;

class Replies extends Receiving<Reply[] | Error> {
  constructor(
    linda: Linda,
    key: string,
    private readonly closeReason: () => Error | undefined,
  ) {
    super(linda.store, [key], 1, BATCH, (replies) => replies as Reply[]);
  }

  override attempt(): Reply[] | Error | Pending {
    // Asked first, so that the last replies of a lane that has ended are still read.
    const stopReason = this.closeReason();
    const replies = super.attempt();
    return replies === PENDING && stopReason && this.retryMs === Infinity ? stopReason : replies;
  }
}

interface Inbox {
  readonly replyKey: string;
  readonly waiting: Map<number, Latch<Reply>>;
  reader?: Task | undefined;
}

export class Caller {
  readonly #replyName: { name: string };
  readonly #inboxes = new WeakMap<Scheduler, Inbox>();

  /**
   * `closeReason` gives an error once no reply can come any more. It is asked again whenever a lane has ended.
   * Requests that can pile up need a Linda of their own, or they leave no memory for the replies.
   */
  constructor(
    readonly linda: Linda,
    label: string,
    readonly closeReason: () => Error | undefined,
    private readonly requests = linda,
  ) {
    this.#replyName = { name: `reply from ${label}` };
  }

  *call(key: LindaKey, what: unknown): Operation<unknown> {
    const { linda } = this;
    const scheduler = currentScheduler();
    let inbox = this.#inboxes.get(scheduler);
    if (!inbox) this.#inboxes.set(scheduler, (inbox = { replyKey: `${me.id}.${++lastId}`, waiting: new Map() }));
    const request: Request = { thread: me.id, replyKey: inbox.replyKey, id: ++lastId, what };
    const answered = new Latch<Reply>(this.#replyName);
    inbox.waiting.set(request.id, answered);
    inbox.reader ??= scheduler.spawn(() => this.#read(inbox), this.#replyName);
    let sent = false;
    try {
      yield* this.requests.send(key, request);
      sent = true;
      const reply = yield* answered.wait();
      if (reply.failed) throw reply.value;
      return reply.value;
    } catch (error) {
      // The reader cancels waiting sends once no reply can come, and the caller should hear why.
      if (!sent && error instanceof CancelledError) throw this.closeReason() ?? error;
      throw error;
    } finally {
      if (inbox.waiting.delete(request.id) && sent) withdraw(linda, request);
      if (inbox.waiting.size === 0) {
        inbox.reader?.kill();
        inbox.reader = undefined;
      }
    }
  }

  *#read(inbox: Inbox): Operation<void> {
    const { linda } = this;
    const answer = (reply: Reply): void => {
      const answered = inbox.waiting.get(reply.id);
      if (inbox.waiting.delete(reply.id)) answered!.fire(reply);
      else linda.clear(withdrawalKey({ replyKey: inbox.replyKey, id: reply.id }));
    };
    while (inbox.waiting.size > 0) {
      const replies = yield* sharedWait(() => new Replies(linda, inbox.replyKey, this.closeReason));
      if (Array.isArray(replies)) replies.forEach(answer);
      else {
        this.requests.cancel('send');
        for (const id of [...inbox.waiting.keys()]) answer({ id, failed: true, value: replies });
      }
    }
    inbox.reader = undefined;
  }
}
