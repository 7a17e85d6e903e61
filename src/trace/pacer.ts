import { setTimeout as delay } from 'node:timers/promises';
import { realClock, VirtualClock } from '../sched/clock.js';
import { Scheduler } from '../sched/scheduler.js';
import type { Repeat, SlowTurn, Step } from './format.js';

/** Work takes no time in a replay, so its timers are due a little before the daemon's were. This much is put right. */
const SKEW_MS = 20;
/** A trace's times are rounded to the microsecond. */
const ROUNDING_MS = 0.002;
/** A task that never waits would hold virtual time still. After this many steps in a row, time moves on regardless. */
const MAX_STEPS_AT_ONCE = 1000;

/** Steps a scheduler in virtual time, at the moments when the recorded daemon stepped. */
export class Pacer {
  private readonly clock = new VirtualClock();
  readonly scheduler = new Scheduler({ clock: this.clock });
  /** The time of the next recorded step, which nothing before it may pass. */
  horizonMs = 0;
  private slowTurns: SlowTurn[] = [];

  constructor(startMs: number, repeats: Repeat[]) {
    const { scheduler, clock } = this;
    this.jumpTo(startMs);
    scheduler.watch({
      taskResumed: ({ name }) => {
        const index = this.slowTurns.findIndex(({ task }) => task === name);
        if (index >= 0) this.catchUp(this.slowTurns.splice(index, 1)[0]!.t);
      },
    });
    const every = scheduler.every.bind(scheduler);
    scheduler.every = (periodMs, callback) => {
      while (repeats[0] && repeats[0].t < clock.now() - SKEW_MS) repeats.shift();
      const index = repeats.findIndex((repeat) => repeat.periodMs === periodMs || repeat.t > this.horizonMs);
      const startedMs = repeats[index]?.t ?? Infinity;
      if (startedMs <= this.horizonMs) {
        repeats.splice(index, 1);
        this.jumpTo(startedMs);
      }
      return every(periodMs, callback);
    };
  }

  /** Moves on to when the daemon did what the replay has just done, so that what follows is timed from there. */
  catchUp(timeMs: number): void {
    this.jumpTo(Math.min(timeMs, this.horizonMs));
  }

  /** Runs a recorded step, whose edges and commands have been fed in. */
  step(slowTurns: SlowTurn[]): void {
    this.slowTurns = slowTurns;
    this.scheduler.step();
    this.slowTurns = [];
  }

  /** Runs what comes before a recorded step, and leaves the clock at it. */
  async approach({ t, due = Infinity, skipped }: Step): Promise<void> {
    this.horizonMs = t;
    // What was still to do when that step began must share it, or it would overtake the step's timers.
    await this.settle(t - this.clock.now() < SKEW_MS ? skipped : MAX_STEPS_AT_ONCE);
    // Timers that the daemon did not have, as with a changed config, run on time.
    await this.runTimersBefore(Math.min(t, due - SKEW_MS));
    const timerMs = this.nextTimerMs();
    const wouldFireTooSoon = due > t && timerMs <= t;
    const missedByRounding = due <= t && timerMs > t && timerMs < t + ROUNDING_MS;
    this.jumpTo(wouldFireTooSoon ? timerMs - ROUNDING_MS : missedByRounding ? timerMs : t);
  }

  /** Runs all that is due before `untilMs`, on time. */
  async runUntil(untilMs: number): Promise<void> {
    this.horizonMs = untilMs;
    await this.settle(MAX_STEPS_AT_ONCE);
    await this.runTimersBefore(untilMs);
  }

  private async runTimersBefore(untilMs: number): Promise<void> {
    for (let steps = 1; this.nextTimerMs() < untilMs && this.clock.now() <= this.horizonMs; steps++) {
      const beforeMs = this.clock.now();
      this.jumpTo(this.nextTimerMs());
      if (this.clock.now() > beforeMs) steps = 1;
      // A loop on sleep(0) spins too.
      if (steps > MAX_STEPS_AT_ONCE) this.jumpTo(beforeMs + SKEW_MS);
      this.scheduler.step();
      await this.settle(MAX_STEPS_AT_ONCE);
    }
  }

  /** Steps while there is work, `most` times at most. A script's real I/O takes no virtual time. */
  private async settle(most: number): Promise<void> {
    const { scheduler, clock } = this;
    for (let steps = 0; steps < Math.min(most, MAX_STEPS_AT_ONCE); steps++) {
      const hasWork = (): boolean => scheduler.ready.first !== undefined || scheduler.loop.stepWanted;
      const worthWaiting = ({ sinceMs }: { sinceMs: number }): boolean => realClock.now() - sinceMs < clock.patienceMs;
      while (!hasWork() && [...scheduler.loop.promises].some(worthWaiting)) await delay(1);
      if (!hasWork()) return;
      scheduler.step();
    }
  }

  private nextTimerMs(): number {
    return this.scheduler.timers.heap.peek()?.deadlineMs ?? Infinity;
  }

  private jumpTo(timeMs: number): void {
    if (timeMs > this.clock.now()) this.clock.jumpTo(timeMs);
  }
}
