import type { Scheduler } from '../sched/core/scheduler.js';
import type { Timer } from '../sched/time/timers.js';

/**
 * A timer that belongs to the device and not to its caller. `scheduler.after` would end with the script that
 * happened to set it off, and a relay's maximum on-time must outlive that script.
 */
export function deviceTimer(scheduler: Scheduler, ms: number, callback: () => void): Timer {
  return scheduler.timers.after(Math.max(0, ms), callback);
}
