import type { Fiber } from '../tasks/fiber.js';

/** A group that decides when its tasks may run. */
export interface Gate {
  /** A gate that opens has to `requeue` its tasks. */
  readonly open: boolean;
}

/** What may keep a ready task from running. Most tasks have none. */
export class Restraint {
  paused = false;

  constructor(readonly gate?: Gate) {}

  get holding(): boolean {
    return this.paused || this.gate?.open === false;
  }

  admit(fiber: Fiber): boolean {
    if (!this.holding) return true;
    fiber.wait?.parked?.(fiber);
    return false;
  }
}
