import type { Scheduler } from '../../sched/core/scheduler.js';

/** Keeps `run()` going for another thread's sake. As with an awaited promise, a virtual clock stands still a while. */
export function stayFor(scheduler: Scheduler): () => void {
  const release = scheduler.hold();
  if (!scheduler.clock.jumpTo) return release;
  const pending = { sinceMs: performance.now() };
  scheduler.loop.promises.add(pending);
  return () => {
    scheduler.loop.promises.delete(pending);
    release();
    scheduler.wake();
  };
}
