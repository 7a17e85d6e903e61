import type { Scheduler } from '../../sched/core/scheduler.js';

/** What a lane knows of itself. */
export interface LaneContext {
  readonly id: number;
  readonly name: string;
  /** The lane's own. */
  readonly scheduler: Scheduler;
  /** For busy code: whether the lane has been asked to end. A pause takes effect here too. */
  readonly cancelled: boolean;
  /** Aborted when the lane is cancelled, for async code. */
  readonly signal: AbortSignal;
  /** For busy code: throws a CancelledError if the lane has been asked to end. A pause takes effect here too. */
  checkCancelled(): void;
  /** Fires the `progress` signal of the lane's handle with a copy of `value`. */
  reportProgress(value: unknown): void;
  /**
   * Runs `finalizer` when the body has ended, newest first, unless the lane is killed. It gets the lane's error, a
   * CancelledError or `undefined`. It may be a generator or an async function.
   */
  finalize(finalizer: (error: unknown) => unknown): void;
}
