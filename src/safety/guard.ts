/** A load that is off for less than this has not rested, so its `max_on` runs on. */
const SHORTEST_REST_MS = 100;
const ROUNDING_MS = 1e-6;

export interface Limits {
  readonly maxOnMs?: number | undefined;
  readonly minOffMs?: number | undefined;
}

/**
 * Decides when a load must go off, and when it may go on again. It reads no clock and does no I/O: time comes in with
 * the calls. It belongs to a line, and so outlasts the devices that a reload puts on that line.
 */
export class Guard {
  on = false;
  limits: Limits = {};
  /** When the present "on" was asked to end. */
  untilMs = Infinity;
  /** Infinite until it has been on. */
  private onSinceMs = Infinity;
  private offSinceMs = -Infinity;

  /** When `max_on` is up, counted from the last real rest. */
  get cutOffMs(): number {
    return this.onSinceMs + (this.limits.maxOnMs ?? Infinity);
  }

  /** When it must go off. */
  get deadlineMs(): number {
    return this.on ? Math.min(this.untilMs, this.cutOffMs) : Infinity;
  }

  /** For how much longer an "on" must be refused. */
  restLeftMs(nowMs: number): number {
    if (this.on) return 0;
    const restMs = Math.max(this.limits.minOffMs ?? 0, nowMs >= this.cutOffMs ? SHORTEST_REST_MS : 0);
    const leftMs = this.offSinceMs + restMs - nowMs;
    return leftMs > ROUNDING_MS ? leftMs : 0;
  }

  /** The load is on, or stays on, for `ms` from now. */
  turnedOn(nowMs: number, ms = Infinity): void {
    const hasRested = nowMs - this.offSinceMs >= SHORTEST_REST_MS || this.onSinceMs === Infinity;
    if (!this.on && hasRested) this.onSinceMs = nowMs;
    this.on = true;
    this.untilMs = nowMs + ms;
  }

  /** The load was on until now. */
  turnedOff(nowMs: number): void {
    this.on = false;
    this.untilMs = Infinity;
    this.offSinceMs = nowMs;
  }
}
