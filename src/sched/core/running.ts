import type { Fiber } from '../tasks/fiber.js';
import type { Owner } from '../tasks/owner.js';
import type { Scheduler } from './scheduler.js';

/** What this thread is executing. */
export const running = {
  scheduler: undefined as Scheduler | undefined,
  fiber: undefined as Fiber | undefined,
  /** The owner of the hook or timer that is being called. */
  owner: undefined as Owner | undefined,
  /** The fiber whose `fire` led to the hook that is being called. */
  firer: undefined as Fiber | undefined,
};
