/** Stands for a stretch in which the level is not known, because the link was down. */
export const UNKNOWN = -1;
/** Stands for a stretch with more changes than were sent. */
export const BLURRED = -2;

const MAX_POINTS = 4000;

/** The recent levels of one device. Each lasts from its time until the next one's. */
export class History {
  private readonly timesMs: number[] = [];
  private readonly values: number[] = [];

  add(timeMs: number, value: number): void {
    const last = this.values.length - 1;
    if (this.values[last] === value) return;
    this.timesMs.push(Math.max(timeMs, this.timesMs[last] ?? timeMs));
    this.values.push(value);
    if (this.values.length > MAX_POINTS) {
      this.timesMs.splice(0, MAX_POINTS / 4);
      this.values.splice(0, MAX_POINTS / 4);
    }
  }

  /** The stretches that lie between two times, cut to fit, newest first. */
  *between(fromMs: number, toMs: number): Generator<{ startMs: number; endMs: number; value: number }> {
    let endMs = toMs;
    for (let index = this.values.length - 1; index >= 0 && endMs > fromMs; index--) {
      const startMs = Math.max(this.timesMs[index] ?? fromMs, fromMs);
      if (startMs > toMs) continue;
      yield { startMs, endMs, value: this.values[index] ?? UNKNOWN };
      endMs = startMs;
    }
  }

  copy(): History {
    const copy = new History();
    copy.timesMs.push(...this.timesMs);
    copy.values.push(...this.values);
    return copy;
  }
}
