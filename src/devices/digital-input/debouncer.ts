import type { Level } from '../../../hw/driver.js';

/** Accepts a level once it has held for `holdMs`. It reads no clock: time comes in with the calls. */
export class Debouncer {
  /** When the wire left the accepted level; infinite while they agree. */
  unsettledSinceMs = Infinity;

  constructor(
    public level: Level,
    public holdMs: number,
    /** `timeMs` is that of the edge that began the level. */
    private readonly accept: (level: Level, timeMs: number) => void,
  ) {}

  get deadlineMs(): number {
    return this.unsettledSinceMs + this.holdMs;
  }

  edge(level: Level, timeMs: number): void {
    this.advance(timeMs);
    // The same level twice means that edges were lost in between, so the wait starts again.
    this.unsettledSinceMs = level === this.level ? Infinity : timeMs;
    this.advance(timeMs);
  }

  advance(nowMs: number): void {
    if (nowMs < this.deadlineMs) return;
    const timeMs = this.unsettledSinceMs;
    this.unsettledSinceMs = Infinity;
    this.level = this.level ? 0 : 1;
    this.accept(this.level, timeMs);
  }
}
