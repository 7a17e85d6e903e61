import type { Fiber } from './fiber.js';

/** A group that decides when its tasks may run. */
export interface Gate {
  /** A gate that refuses a fiber has to wake it again later. */
  admit(fiber: Fiber): boolean;
}

/** What may keep a ready task from running. Most tasks have none. */
export class Restraint {
  paused = false;

  constructor(readonly gate?: Gate) {}

  admit(fiber: Fiber): boolean {
    if (!this.paused && (this.gate?.admit(fiber) ?? true)) return true;
    fiber.wait?.parked?.(fiber);
    return false;
  }
}
