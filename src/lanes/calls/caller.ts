// Calls to other threads over a Linda. A request goes to a key that the serving lanes read, and names the key for its
// reply. One task for each scheduler reads the replies and wakes the callers, however many they are.
import { currentScheduler } from '../../sched/tasks/current.js';
import { Latch } from '../../sched/waits/latch.js';
import type { Operation } from '../../sched/waits/operation.js';
import type { Scheduler } from '../../sched/core/scheduler.js';
import { PENDING, type Pending } from '../../sched/waits/suspend.js';
import type { Task } from '../../sched/tasks/task.js';
import { CancelledError } from '../errors.js';
import { Receiving, type LindaKey } from '../linda/operations.js';
import type { Linda } from '../linda/linda.js';
import { me } from '../threads/roster.js';
import { sharedWait } from '../waiting/shared-wait.js';
import { withdraw, withdrawal, type Reply, type Request } from './messages.js';

const BATCH = 256;

let lastId = 0;

class Replies extends Receiving<Reply[] | Error> {
  constructor(
    linda: Linda,
    key: string,
    private readonly whyOver: () => Error | undefined,
  ) {
    super(linda.store, [key], 1, BATCH, (replies) => replies as Reply[]);
  }

  override attempt(): Reply[] | Error | Pending {
    // Asked first, so that the last replies of a lane that has ended are still read.
    const over = this.whyOver();
    const replies = super.attempt();
    return replies === PENDING && over && this.retryMs === Infinity ? over : replies;
  }
}

interface Desk {
  readonly replyKey: string;
  readonly waiting: Map<number, Latch<Reply>>;
  reader?: Task | undefined;
}

export class Caller {
  readonly #replyName: { name: string };
  readonly #desks = new WeakMap<Scheduler, Desk>();

  /**
   * `whyOver` gives an error once no reply can come any more. It is asked again whenever a lane has ended.
   * Requests that can pile up need a Linda of their own, or they leave no memory for the replies.
   */
  constructor(
    readonly linda: Linda,
    label: string,
    readonly whyOver: () => Error | undefined,
    private readonly requests = linda,
  ) {
    this.#replyName = { name: `reply from ${label}` };
  }

  *call(key: LindaKey, what: unknown): Operation<unknown> {
    const { linda } = this;
    const scheduler = currentScheduler();
    let desk = this.#desks.get(scheduler);
    if (!desk) this.#desks.set(scheduler, (desk = { replyKey: `${me.id}.${++lastId}`, waiting: new Map() }));
    const request: Request = { thread: me.id, replyKey: desk.replyKey, id: ++lastId, what };
    const answered = new Latch<Reply>(this.#replyName);
    desk.waiting.set(request.id, answered);
    desk.reader ??= scheduler.spawn(() => this.#read(desk), this.#replyName);
    let sent = false;
    try {
      try {
        yield* this.requests.send(key, request);
      } catch (error) {
        throw (error instanceof CancelledError && this.whyOver()) || error;
      }
      sent = true;
      const reply = yield* answered.wait();
      if (reply.failed) throw reply.value;
      return reply.value;
    } finally {
      if (desk.waiting.delete(request.id) && sent) withdraw(linda, request);
      if (desk.waiting.size === 0) desk.reader = void desk.reader?.kill();
    }
  }

  *#read(desk: Desk): Operation<void> {
    const { linda } = this;
    const answer = (reply: Reply): void => {
      const answered = desk.waiting.get(reply.id);
      if (desk.waiting.delete(reply.id)) answered!.fire(reply);
      else linda.clear(withdrawal({ replyKey: desk.replyKey, id: reply.id }));
    };
    while (desk.waiting.size > 0) {
      const replies = yield* sharedWait(() => new Replies(linda, desk.replyKey, this.whyOver));
      if (Array.isArray(replies)) replies.forEach(answer);
      else {
        this.requests.cancel('send');
        for (const id of [...desk.waiting.keys()]) answer({ id, failed: true, value: replies });
      }
    }
    desk.reader = undefined;
  }
}
