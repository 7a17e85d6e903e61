import type { Host } from '../sched/host.js';
import type { Operation } from '../sched/operation.js';
import type { Signal } from '../sched/signal.js';
import { sleep } from '../sched/sleep.js';
import { Actor, type ActorOptions } from './actor.js';
import { parseCron, type CronSchedule } from './cron-schedule.js';

export interface CronOptions extends ActorOptions {
  /** Such as `Europe/Paris`; the system's by default. */
  timeZone?: string;
  /** Milliseconds since 1970. By default `Date.now`, or on a virtual clock today's date moving with that clock. */
  wallClock?: () => number;
}

/** Nothing announces that the wall clock has been set, so it is read at least this often. */
const CHECK_MS = 60_000;
/** Two clocks never quite agree; less than this is no jump. */
const SLACK_MS = 1000;
/** A larger jump means that the clock was wrong, as on a board that boots without one: nothing is owed for it. */
const CORRECTION_MS = 3 * 3_600_000;

/** Says what is wrong with a cron expression, or gives `undefined` if nothing is. */
export function checkCron(expression: string, timeZone?: string): string | undefined {
  try {
    parseCron(expression, timeZone);
    return undefined;
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
}

/**
 * Fires `due` at the times of a cron expression.
 *
 * If the wall clock jumps ahead, what was missed by up to three hours fires once, and anything older is dropped.
 * If it jumps back by up to three hours, a job at a fixed time of day does not fire twice.
 * Times that pass during a pause are dropped.
 */
export class CronJob extends Actor {
  /** Fires with the time for which it was due. */
  readonly due: Signal<Date> = this.signal('due');
  private readonly schedule: CronSchedule;
  private readonly wallClock: () => number;
  private nextMs = Infinity;
  private firedMs = -Infinity;

  constructor(host: Host, expression: string, options: CronOptions = {}) {
    super(host, 'cron', options);
    const { clock } = this.scheduler;
    const offsetMs = Date.now() - clock.now();
    this.wallClock = options.wallClock ?? (clock.jumpTo ? () => offsetMs + clock.now() : () => Date.now());
    this.schedule = parseCron(expression, options.timeZone);
    this.begin();
  }

  /** When it is due next. */
  get next(): Date | undefined {
    return this.status === 'active' && this.nextMs !== Infinity ? new Date(this.nextMs) : undefined;
  }

  override resume(): void {
    if (this.status !== 'paused') return;
    this.killTasks();
    this.begin();
    super.resume();
  }

  /** @internal */
  protected override begin(): void {
    const wallMs = this.wallClock();
    this.planFrom(wallMs);
    this.launch(() => this.keepTime(wallMs));
  }

  private planFrom(wallMs: number): void {
    const alreadyDone = this.firedMs - wallMs <= (this.schedule.fixedTime ? CORRECTION_MS : CHECK_MS);
    this.nextMs = this.schedule.after(alreadyDone ? Math.max(wallMs, this.firedMs) : wallMs);
  }

  private *keepTime(startMs: number): Operation<void> {
    let expectedMs = startMs;
    for (let sleptMs = 0; ;) {
      const wallMs = this.wallClock();
      // A jump may have come at any moment of the sleep, so the whole of that counts as new time.
      if (wallMs < expectedMs - SLACK_MS || wallMs - this.nextMs > CORRECTION_MS) this.planFrom(wallMs - sleptMs);
      if (wallMs >= this.nextMs) {
        const dueMs = this.nextMs;
        this.firedMs = wallMs;
        this.planFrom(wallMs);
        this.due.fire(new Date(dueMs));
      }
      sleptMs = Math.min(this.nextMs - wallMs, CHECK_MS);
      expectedMs = wallMs + sleptMs;
      yield* sleep(expectedMs - Math.max(this.wallClock(), wallMs));
    }
  }
}
