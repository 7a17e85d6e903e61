import { checkCount, yieldNow, type Operation } from '../sched/index.js';
import type { Host } from '../sched/tasks/host.js';
import { checkPeriod } from '../sched/diagnostics/misuse.js';
import { missedTicks } from '../sched/time/timers.js';
import { Actor, type ActorOptions } from './actor.js';

/** With neither option, it acts in every step. */
export interface PaceOptions extends ActorOptions {
  /** Acts at every multiple of this time, without drift. */
  everyMs?: number;
  /** Acts in every n-th step. */
  everySteps?: number;
}

/** An actor that acts again and again, by time or by steps. */
export abstract class PacedActor extends Actor {
  private readonly everyMs: number | undefined;
  private readonly everySteps: number;

  /** @internal */
  constructor(host: Host, kind: string, options: PaceOptions) {
    super(host, kind, options);
    const { everyMs, everySteps } = options;
    if (everyMs !== undefined && everySteps !== undefined) {
      throw new TypeError(`A ${kind} takes everyMs or everySteps, not both.`);
    }
    if (everyMs !== undefined) checkPeriod('everyMs', everyMs);
    this.everyMs = everyMs;
    this.everySteps = everySteps ?? 1;
    checkCount('everySteps', this.everySteps);
  }

  /** @internal Calls `onTick` at its pace, `count` times. */
  protected *repeat(count: number, onTick: (index: number) => void): Operation<void> {
    const { everyMs } = this;
    for (let index = 0, ticks = 0; index < count; index++) {
      if (everyMs === undefined) {
        yield* yieldNow(this.everySteps);
      } else {
        const dueMs = ++ticks * everyMs;
        yield* this.sleepUntil(dueMs);
        ticks += missedTicks(this.stopwatch.elapsedMs - dueMs, everyMs);
      }
      onTick(index);
    }
  }
}
