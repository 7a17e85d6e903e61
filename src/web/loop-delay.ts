import type { Scheduler } from '../sched/index.js';

const BOUNDS_MS = [0.5, 1, 2, 5, 10, 25, 50, 100, 250, 1000];

/**
 * A histogram of how late the scheduler comes to its timers. It times the timers that there are,
 * because a probe of its own would wake an idle board.
 */
export class LoopDelay {
  /** How many steps were late by no more than each bound. */
  readonly buckets = [...BOUNDS_MS, Infinity].map((boundMs) => ({ boundMs, count: 0 }));
  count = 0;
  sumMs = 0;
  readonly stop: () => void;

  constructor(scheduler: Scheduler) {
    this.stop = scheduler.watch({
      beforeStep: () => {
        const lateMs = scheduler.now() - scheduler.nextTimerMs;
        if (lateMs >= 0) this.observe(lateMs);
      },
    });
  }

  private observe(lateMs: number): void {
    this.count++;
    this.sumMs += lateMs;
    for (const bucket of this.buckets) if (lateMs <= bucket.boundMs) bucket.count++;
  }
}
