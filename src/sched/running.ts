import type { Fiber } from './fiber.js';
import type { Scheduler } from './scheduler.js';

/** Waits that may succeed at once in one turn of a task, before it must let the others run. */
export const TURN_BUDGET = 128;

/** What this thread is executing. */
export const running: { scheduler: Scheduler | undefined; fiber: Fiber | undefined; budget: number } = {
  scheduler: undefined,
  fiber: undefined,
  budget: TURN_BUDGET,
};
