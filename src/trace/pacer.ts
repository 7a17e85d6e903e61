// A real daemon is always a little late, and what it does depends on that. So a replay does not run timers when they
// are due, but takes a step at each moment at which the daemon took one.
//
// Say that a pulse was due to end at 100 ms, but the daemon was busy until 130 ms, when it also found a press. The
// trace then has { step, t: 130, due: 100 } and the edge. The replay keeps its own timer waiting, moves the clock to
// 130, feeds in the edge and steps once, so that both happen in one step here too.
import { setTimeout as delay } from 'node:timers/promises';
import { Scheduler, VirtualClock } from '../sched/index.js';
import type { Repeat, SlowTurn } from './format.js';
import { carriesOn, type RecordedStep } from './trace.js';

/** Work takes no time in a replay, so its timers are due early. One within this much of the daemon's is the same one. */
const SKEW_MS = 20;
/** A trace's times are rounded to the microsecond. */
const ROUNDING_MS = 0.002;
/** A task that never waits would hold virtual time still. After this many steps in a row, time moves on regardless. */
const MAX_STEPS_AT_ONCE = 1000;

export class Pacer {
  private readonly clock = new VirtualClock();
  readonly scheduler = new Scheduler({ clock: this.clock });
  /** The time of the next recorded step, which nothing before it may pass. */
  horizonMs = 0;
  private slowTurns: SlowTurn[] = [];
  /** Timers due before this are not kept waiting: the daemon may have run them as its last step went on. */
  private nearMissUntilMs = -Infinity;

  constructor(
    startMs: number,
    private readonly repeats: Repeat[],
  ) {
    this.jumpTo(startMs);
    this.scheduler.watch({
      taskResumed: ({ name }) => this.alignTurn(name),
      beforeEvery: (periodMs) => this.alignRepeat(periodMs),
    });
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
    if (missed && this.scheduler.nextTimerMs <= missed.t) {
      this.jumpTo(this.scheduler.nextTimerMs);
      this.scheduler.step();
    }
    this.slowTurns = [];
  }

  /**
   * Runs what comes before a recorded step, and leaves the clock at it. `inSync` says that the replay's config and
   * outputs are the daemon's so far, so that it has no timer that the daemon lacked, however early one seems.
   */
  async approach(recorded: RecordedStep, inSync: () => boolean): Promise<void> {
    const { t, due = Infinity, skipped } = recorded.step;
    const ranTimer = due <= t;
    this.horizonMs = t;
    // No more steps than the daemon took: work that is left over must share the recorded step, and follow its timers.
    await this.settle(skipped);
    if (!carriesOn(recorded) && t - this.clock.now() >= SKEW_MS && !inSync()) await this.settle(MAX_STEPS_AT_ONCE);
    // Timers that the daemon did not have, as with a changed config, run on time.
    const belongsToStep = (): boolean => ranTimer && this.scheduler.nextTimerMs >= this.nearMissUntilMs && inSync();
    await this.runTimersBefore(Math.min(t, due - SKEW_MS), belongsToStep);
    this.nearMissUntilMs = ranTimer && recorded.stimuli.length === 0 ? t + SKEW_MS : -Infinity;
    // The next timer fires in this step only if the daemon's did. With a step at 130 that ran none, and a timer here
    // at 129, the clock stops just short of 129. With one that ran a timer, and ours at 130.001, it goes on to that.
    const timerMs = this.scheduler.nextTimerMs;
    if (!ranTimer && timerMs <= t) this.jumpTo(timerMs - ROUNDING_MS);
    else if (ranTimer && timerMs > t && timerMs < t + ROUNDING_MS) this.jumpTo(timerMs);
    else this.jumpTo(t);
  }

  /** Runs all that is due before `untilMs`, on time. */
  async runUntil(untilMs: number): Promise<void> {
    this.horizonMs = untilMs;
    await this.settle(MAX_STEPS_AT_ONCE);
    await this.runTimersBefore(untilMs);
  }

  /** If the daemon's turn of this task lasted until 180 ms, a sleep(100) in it must end at 280 ms here too. */
  private alignTurn(name: string): void {
    const index = this.slowTurns.findIndex(({ task }) => task === name);
    if (index >= 0) this.catchUp(this.slowTurns.splice(index, 1)[0]!.t);
  }

  /** If the daemon called every(500) at 103 ms and the replay does so at 100, each tick would come 3 ms early. */
  private alignRepeat(periodMs: number): void {
    const { repeats } = this;
    while (repeats[0] && repeats[0].t < this.clock.now() - SKEW_MS) repeats.shift();
    const index = repeats.findIndex((repeat) => repeat.periodMs === periodMs || repeat.t > this.horizonMs);
    if (index >= 0 && repeats[index]!.t <= this.horizonMs) this.jumpTo(repeats.splice(index, 1)[0]!.t);
  }

  private async runTimersBefore(untilMs: number, belongsToStep = (): boolean => false): Promise<void> {
    for (let steps = 1; this.scheduler.nextTimerMs < untilMs && this.clock.now() <= this.horizonMs; steps++) {
      if (belongsToStep()) return;
      const beforeMs = this.clock.now();
      this.jumpTo(this.scheduler.nextTimerMs);
      if (this.clock.now() > beforeMs) steps = 1;
      // A loop on sleep(0) always has a timer due, and would hold time still.
      if (steps > MAX_STEPS_AT_ONCE) this.jumpTo(beforeMs + SKEW_MS);
      this.scheduler.step();
      await this.settle(MAX_STEPS_AT_ONCE);
    }
  }

  /** Steps while there is work, `most` times at most. A script's real I/O takes no virtual time. */
  private async settle(most: number): Promise<void> {
    const { scheduler } = this;
    for (let steps = 0; steps < Math.min(most, MAX_STEPS_AT_ONCE); steps++) {
      while (!scheduler.needsStep && scheduler.awaitsRealWork) await delay(1);
      if (!scheduler.needsStep) return;
      scheduler.step();
    }
  }

  /** Never goes back. Recorded steps that are jumped over run at once. */
  jumpTo(timeMs: number): void {
    if (timeMs > this.clock.now()) this.clock.jumpTo(timeMs);
  }
}
