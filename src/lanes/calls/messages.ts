import { spawn, type Operation } from '../../sched/index.js';
import { finish, isUnfinished, toSendable } from '../lifecycle/outcome.js';
import type { Linda } from '../linda/linda.js';
import { isInRoster } from '../threads/roster.js';

export interface Request<What = unknown> {
  readonly thread: number;
  readonly replyKey: string;
  readonly id: number;
  readonly what: What;
}

export interface Reply {
  readonly id: number;
  readonly failed: boolean;
  readonly value: unknown;
}

/** Set at the first withdrawal, so that most pools never have to look for one. */
const ANY_WITHDRAWN = 'withdrawals';

/** The key that is set when the caller has stopped waiting. */
export function withdrawalKey({ replyKey, id }: Pick<Request, 'replyKey' | 'id'>): string {
  return `${replyKey}-${id}`;
}

/** If there is no room to say so, the call runs after all, and its reply is dropped. */
export function withdraw(linda: Linda, request: Request): void {
  if (linda.count(ANY_WITHDRAWN) > 0 || linda.trySend(ANY_WITHDRAWN, true)) linda.trySend(withdrawalKey(request), true);
}

/** Does the work of a request, unless it was withdrawn, and replies with the outcome. */
export function* answer(linda: Linda, request: Request, work: () => unknown): Operation<void> {
  const { id, replyKey } = request;
  const isWithdrawn = (): boolean =>
    linda.count(ANY_WITHDRAWN) > 0 && linda.tryReceive(withdrawalKey(request)) !== undefined;
  if (isWithdrawn()) return;
  let reply: Reply;
  try {
    const returned = work();
    // In a task of its own, so that what it spawns and defers ends with the call.
    const value = isUnfinished(returned) ? yield* spawn(() => finish(returned), { name: 'call' }).join() : returned;
    reply = { id, failed: false, value };
  } catch (error) {
    reply = { id, failed: true, value: toSendable(error) };
  }
  if (isWithdrawn() || !isInRoster(request.thread)) return;
  try {
    yield* linda.send(replyKey, reply);
  } catch (error) {
    yield* linda.send(replyKey, { id, failed: true, value: error });
  }
}
