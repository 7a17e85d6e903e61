import { setTimeout as delay } from 'node:timers/promises';
import { realClock, VirtualClock } from '../sched/time/clock.js';
import { Scheduler } from '../sched/core/scheduler.js';
import type { Repeat, SlowTurn } from './format.js';
import { carriesOn, type RecordedStep } from './trace.js';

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
  /** The daemon's clock moved on while it ran timers, so it may have dealt with any that is due before this. */
  private nearMissUntilMs = -Infinity;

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
  step({ slowTurns }: RecordedStep): void {
    this.slowTurns = [...slowTurns];
    this.scheduler.step();
    // A task that had a turn there and none here was woken by a timer that came due just after the step began.
    const missed = this.slowTurns.find(({ task }) => this.scheduler.tasks().some(({ name }) => name === task));
    if (missed && this.nextTimerMs() <= missed.t) {
      this.jumpTo(this.nextTimerMs());
      this.scheduler.step();
    }
    this.slowTurns = [];
  }

  /**
   * Runs what comes before a recorded step, and leaves the clock at it. `inStep` says that the replay has done just
   * what the daemon had by then, and so has no timer that the daemon lacked, however early one seems.
   */
  async approach(recorded: RecordedStep, inStep: () => boolean): Promise<void> {
    const { t, due = Infinity, skipped } = recorded.step;
    this.horizonMs = t;
    // What was still to do when that step began must share it, or it would overtake the step's timers.
    await this.settle(skipped);
    if (!carriesOn(recorded) && t - this.clock.now() >= SKEW_MS && !inStep()) await this.settle(MAX_STEPS_AT_ONCE);
    // Timers that the daemon did not have, as with a changed config, run on time.
    const mayHold = (): boolean => due <= t && this.nextTimerMs() >= this.nearMissUntilMs && inStep();
    await this.runTimersBefore(Math.min(t, due - SKEW_MS), mayHold);
    this.nearMissUntilMs = due <= t && recorded.stimuli.length === 0 ? t + SKEW_MS : -Infinity;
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

  private async runTimersBefore(untilMs: number, mayHold = (): boolean => false): Promise<void> {
    for (let steps = 1; this.nextTimerMs() < untilMs && this.clock.now() <= this.horizonMs; steps++) {
      if (mayHold()) return;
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

  /** Never goes back. Recorded steps that are jumped over run at once. */
  jumpTo(timeMs: number): void {
    if (timeMs > this.clock.now()) this.clock.jumpTo(timeMs);
  }
}
