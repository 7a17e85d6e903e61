// What each lane of a pool does.
import type { Operation } from '../../sched/waits/operation.js';
import type { AnyFunction } from '../code.js';
import { Receiving } from '../linda/operations.js';
import type { Linda } from '../linda/linda.js';
import { encodeKey } from '../memory/directory.js';
import type { Self } from '../self.js';
import { sharedWait } from '../waiting/shared-wait.js';
import { answer, type Request } from './messages.js';

export const JOBS = 'jobs';

/**
 * The key that shows a lane's job, and is empty between jobs. A job moves there as it is taken, so if the lane dies the
 * pool knows which one to fail. Jobs for that lane alone go to the key that is its number.
 */
export function currentJobKey(index: number): string {
  return `current ${index}`;
}

/** The key among the replies that is set until a lane is ready for jobs. */
export function startingKey(index: number): string {
  return `starting ${index}`;
}

/** Stores nothing but replies, since queued jobs may have taken all of their Linda's memory. */
export function* servePool(
  self: Self,
  body: AnyFunction,
  jobs: Linda,
  replies: Linda,
  index: number,
): Operation<never> {
  const receipt = encodeKey(currentJobKey(index));
  const nextJob = sharedWait(() => {
    const receiving = new Receiving(jobs.store, [index, JOBS], 1, 1, ([job]) => job as Request<unknown[]>);
    receiving.receipt = receipt;
    return receiving;
  });
  replies.clear(startingKey(index));
  for (;;) {
    jobs.clear(currentJobKey(index));
    const job = yield* nextJob;
    yield* answer(replies, job, () => body(self, ...job.what));
  }
}
