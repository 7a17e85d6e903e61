const WINDOW_MS = 1000;

/** Cycles a second, averaged over a second or over one cycle, whichever is longer. It needs no timer. */
export class FrequencyMeter {
  private startMs: number | undefined;
  private cycles = 0;
  private lastMs = 0;
  private finishedHz: number | undefined;

  /** `cycles` have ended since the last call, the last of them at `timeMs`. */
  count(cycles: number, timeMs: number): void {
    this.lastMs = timeMs;
    if (this.startMs === undefined) {
      this.startMs = timeMs;
      return;
    }
    this.cycles += cycles;
    if (timeMs - this.startMs < WINDOW_MS) return;
    this.finishedHz = this.runningHz();
    this.startMs = timeMs;
    this.cycles = 0;
  }

  /** Zero once three cycles in a row, and a second, have passed in silence. */
  read(nowMs: number): number {
    const hz = this.finishedHz ?? this.runningHz();
    return nowMs - this.lastMs > Math.max(WINDOW_MS, 3000 / hz) ? 0 : hz;
  }

  private runningHz(): number {
    const spanMs = this.lastMs - (this.startMs ?? this.lastMs);
    return spanMs > 0 ? (this.cycles * 1000) / spanMs : 0;
  }
}
