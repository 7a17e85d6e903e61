const WINDOW_MS = 1000;

/** The busy share of time, with the past fading exponentially. It needs no timer, so an idle scheduler stays asleep. */
export class LoadAverage {
  private share = 0;
  private asOfMs = 0;

  add(startMs: number, busyMs: number): void {
    this.share = 1 - (1 - this.at(startMs)) * Math.exp(-busyMs / WINDOW_MS);
    this.asOfMs = startMs + busyMs;
  }

  at(nowMs: number): number {
    return this.share * Math.exp((this.asOfMs - nowMs) / WINDOW_MS);
  }
}
