import type { Clock } from '../sched/time/clock.js';
import { latestTime, type CronSchedule } from './cron-schedule.js';

/** Nothing announces that the wall clock has been set, so it is read at least this often. */
export const CHECK_MS = 60_000;
/** A time that is further in the past is owed no more, and a larger step back means that the clock was wrong. */
export const CORRECTION_MS = 3 * 3_600_000;
/** Two clocks never quite agree; less than this is no jump. */
const SLACK_MS = 1000;

/** Milliseconds since 1970. On a virtual clock, today's date moving with that clock. */
export function wallClockOf(clock: Clock): () => number {
  const offsetMs = Date.now() - clock.now();
  return clock.jumpTo ? () => offsetMs + clock.now() : () => Date.now();
}

/** How far local time is ahead of UTC at that moment. */
export const zoneOffsetMs = (timeMs: number): number => -60_000 * new Date(timeMs).getTimezoneOffset();

/** Decides when a schedule is due, on a wall clock that may jump. It reads no clock: time comes in with the calls. */
export class CronTimes {
  nextMs = Infinity;
  /** The clocks at the last call. */
  private last = { wallMs: 0, steadyMs: 0, zoneMs: 0 };

  constructor(
    private readonly schedule: CronSchedule,
    public firedMs = -Infinity,
  ) {}

  /** Nothing before `wallMs` is owed. `steadyMs` is on a clock that never jumps. */
  begin(wallMs: number, steadyMs: number): void {
    this.last = { wallMs, steadyMs, zoneMs: zoneOffsetMs(wallMs) };
    this.nextMs = this.schedule.after(this.owedFrom(wallMs, wallMs));
  }

  /** For when the time zone may have changed. A zone that is an hour ahead counts as a step of the clock by an hour. */
  replan(): void {
    const { wallMs, steadyMs, zoneMs } = this.last;
    const shiftMs = zoneOffsetMs(wallMs) - zoneMs;
    this.firedMs -= shiftMs;
    this.begin(wallMs - shiftMs, steadyMs);
  }

  /** The latest time that has come since the last call, if one has. */
  takeDue(wallMs: number, steadyMs: number): number | undefined {
    const sleptMs = steadyMs - this.last.steadyMs;
    // A jump back may have come at any moment since the last call, so the whole of that counts as new time.
    if (wallMs < this.last.wallMs + sleptMs - SLACK_MS) {
      this.nextMs = this.schedule.after(this.owedFrom(wallMs - sleptMs, wallMs));
    }
    this.last = { wallMs, steadyMs, zoneMs: zoneOffsetMs(wallMs) };
    if (wallMs < this.nextMs) return undefined;
    const fromMs = this.owedFrom(Math.max(this.nextMs - 1, wallMs - CORRECTION_MS), wallMs);
    const dueMs = latestTime(this.schedule, fromMs, wallMs);
    if (dueMs !== undefined) this.firedMs = wallMs;
    this.nextMs = this.schedule.after(this.owedFrom(wallMs, wallMs));
    return dueMs;
  }

  /** `fromMs`, or later if it has fired since: after a step back, a fixed time of day does not come twice. */
  private owedFrom(fromMs: number, wallMs: number): number {
    const stillCounts = this.firedMs - wallMs <= (this.schedule.fixedTime ? CORRECTION_MS : CHECK_MS);
    return stillCounts ? Math.max(fromMs, this.firedMs) : fromMs;
  }
}
