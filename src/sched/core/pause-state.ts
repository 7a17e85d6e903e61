import type { Fiber } from '../tasks/fiber.js';
import type { Processor } from './processor.js';

/** What may keep a ready task from running: its own pause, or its processor's. Most tasks have neither. */
export class PauseState {
  paused = false;

  constructor(readonly processor?: Processor) {}

  get holding(): boolean {
    return this.paused || this.processor?.open === false;
  }

  admit(fiber: Fiber): boolean {
    if (!this.holding) return true;
    fiber.wait?.taskPaused?.(fiber);
    return false;
  }
}
