import type { Button } from '../devices/kinds/button/button.js';
import { Signal, sleep, within, type Connection, type Operation, type Scheduler } from '../sched/index.js';

/** A pad went down or up. */
export interface Touch {
  readonly pad: number;
  readonly down: boolean;
  readonly timeMs: number;
}

/** Touches that wait for the game; further ones are dropped. The longest game takes about half as many. */
const MAX_TOUCHES = 2048;
/** A timer this late is made up for, so the tempo holds. After a longer stall a step still gets its whole time. */
const SLACK_MS = 15;
/** Allowed for a press to get from the wire to here, on top of its debounce. */
const TRANSIT_MS = 50;

/** The game's own time, and the touches that fall in it. A touch is judged by when it happened, not when it came. */
export class Timeline {
  /** How far the game has got; a little behind the clock. */
  private atMs: number;
  /** Touches before this fell in a time when the pads did nothing. */
  private ignoreUntilMs: number;
  private readonly touches: Touch[] = [];
  private readonly touched = new Signal({ name: 'pad' });
  private readonly connections: Connection[];

  constructor(
    private readonly scheduler: Scheduler,
    private readonly buttons: readonly Button[],
  ) {
    this.atMs = scheduler.now();
    this.ignoreUntilMs = this.atMs;
    this.connections = buttons.map((button, pad) =>
      button.events.signal('change').connect(({ value, timeMs }) => this.add({ pad, down: value > 0, timeMs })),
    );
  }

  /** The moment `ms` from now. */
  after(ms: number): number {
    return Math.max(this.atMs, this.scheduler.now() - SLACK_MS) + ms;
  }

  /** Lets `ms` pass with the pads doing nothing. */
  *rest(ms: number): Operation<void> {
    this.atMs = this.after(ms);
    this.ignoreUntilMs = this.atMs;
    while (this.touches[0] && this.touches[0].timeMs < this.ignoreUntilMs) this.touches.shift();
    yield* sleep(this.atMs - this.scheduler.now());
  }

  /** Lets `ms` pass, unless a pad is pressed first; says whether one was. */
  *restUnlessPressed(ms: number): Operation<boolean> {
    const untilMs = this.after(ms);
    let touch = yield* this.next(untilMs, 0);
    while (touch && !touch.down) touch = yield* this.next(untilMs, 0);
    return touch !== undefined;
  }

  /** The next touch, if it happens by `untilMs`. One that was in time may still be on its way, so it gets `graceMs`. */
  *next(untilMs: number, graceMs = this.longestDebounceMs() + TRANSIT_MS): Operation<Touch | undefined> {
    while (this.touches.length === 0 && this.scheduler.now() < untilMs) yield* this.wait(untilMs);
    const graceEndMs = this.scheduler.now() + graceMs;
    while (this.touches.length === 0 && this.scheduler.now() < graceEndMs) yield* this.wait(graceEndMs);
    const touch = this.touches[0] && this.touches[0].timeMs <= untilMs ? this.touches.shift() : undefined;
    this.atMs = Math.max(this.atMs, touch?.timeMs ?? untilMs);
    return touch;
  }

  close(): void {
    for (const connection of this.connections) connection.disconnect();
  }

  private wait(untilMs: number): Operation<unknown> {
    return within(untilMs - this.scheduler.now(), this.touched.wait());
  }

  private add(touch: Touch): void {
    if (touch.timeMs < this.ignoreUntilMs || this.touches.length === MAX_TOUCHES) return;
    this.touches.push(touch);
    this.touched.fire();
  }

  private longestDebounceMs(): number {
    return Math.max(...this.buttons.map(({ config }) => config.debounceMs));
  }
}
