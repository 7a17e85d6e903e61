export const GESTURES = ['press', 'release', 'click', 'double_click', 'hold'] as const;
export type Gesture = (typeof GESTURES)[number];

export interface GestureTiming {
  readonly holdMs: number;
  readonly holdRepeatMs: number | undefined;
  /** Undefined where nobody wants double clicks, so that clicks need not wait. */
  readonly doubleClickMs: number | undefined;
}

/** After a long stall, at most this many overdue repeats of a hold are made up for. */
const MAX_OVERDUE_HOLDS = 100;

/** Turns presses and releases into gestures. It reads no clock, so a late call gives the same events. */
export class Gestures {
  private holdAtMs = Infinity;
  private clickAtMs = Infinity;
  /** What the present press is, should it end now. */
  private becomes: 'click' | 'double_click' | 'nothing' = 'nothing';

  constructor(
    private readonly timing: () => GestureTiming,
    private readonly emit: (gesture: Gesture, timeMs: number) => void,
  ) {}

  get deadlineMs(): number {
    return Math.min(this.holdAtMs, this.clickAtMs);
  }

  press(timeMs: number): void {
    this.advance(timeMs);
    this.becomes = this.clickAtMs === Infinity ? 'click' : 'double_click';
    this.clickAtMs = Infinity;
    this.holdAtMs = timeMs + this.timing().holdMs;
    this.emit('press', timeMs);
  }

  release(timeMs: number): void {
    this.advance(timeMs);
    const { becomes } = this;
    const { doubleClickMs } = this.timing();
    this.abandon();
    this.emit('release', timeMs);
    if (becomes === 'click' && doubleClickMs !== undefined) this.clickAtMs = timeMs + doubleClickMs;
    else if (becomes !== 'nothing') this.emit(becomes, timeMs);
  }

  /** The present press will be neither a click nor a hold. */
  abandon(): void {
    this.becomes = 'nothing';
    this.holdAtMs = Infinity;
  }

  /** `clockMs` is later than `nowMs` by as much as the caller is late. */
  advance(nowMs: number, clockMs = nowMs): void {
    if (this.clickAtMs <= nowMs) {
      const timeMs = this.clickAtMs;
      this.clickAtMs = Infinity;
      this.emit('click', timeMs);
    }
    while (this.holdAtMs <= nowMs) {
      const timeMs = this.holdAtMs;
      const clickCameFirst = this.becomes === 'double_click';
      this.becomes = 'nothing';
      const repeatMs = this.timing().holdRepeatMs ?? Infinity;
      this.holdAtMs = Math.max(timeMs + repeatMs, clockMs - MAX_OVERDUE_HOLDS * repeatMs);
      if (clickCameFirst) this.emit('click', timeMs);
      this.emit('hold', timeMs);
    }
  }
}
