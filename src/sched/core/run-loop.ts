import { realClock } from '../time/clock.js';
import { LoadAverage } from './load-average.js';
import type { Poller } from './poller.js';
import { stuckReport } from '../diagnostics/report.js';
import type { Scheduler } from './scheduler.js';

/** Busy time after which the poller gets a turn. Half of the promised 2 ms, as the turn in progress has to end too. */
const SLICE_MS = 1;
/** Reading the clock costs half a task switch, so while turns are this short it is read only after several. */
const SHORT_STRIDE_MS = 0.05;
const LONGEST_STRIDE = 32;

// In place of a time to wait: the run is over, or there is more to do at once.
const END = -1;
const GO_ON = -2;

export interface RunLimit {
  /** Go on even when nothing can happen any more. */
  forever: boolean;
  /** On the scheduler's clock. */
  untilMs: number;
}

/** Alternates between steps and the poller, and knows when a run is over. */
export class RunLoop {
  holds = 0;
  /** The promises that tasks are waiting for, with the real time at which each wait began. */
  readonly promises = new Set<{ readonly sinceMs: number }>();
  readonly load = new LoadAverage();
  /** Another step is wanted, even if no task is ready. */
  stepWanted = false;
  private limit: RunLimit | undefined = undefined;
  private stopping = false;
  private lastStep: number | undefined = undefined;
  private asleep = false;
  /** Busy time since the last wait of 0 ms. Other waits do not count: a promise can end one before any I/O is served. */
  private sliceMs = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly poller: Poller,
  ) {}

  /** Ends the poller's wait, so that the loop looks again at what there is to do. */
  wakePoller(): void {
    if (this.asleep === false) return;
    this.asleep = false;
    this.poller.wake();
  }

  stop(): void {
    this.stopping = true;
    this.wakePoller();
  }

  async run(limit: RunLimit): Promise<void> {
    this.enter(limit);
    try {
      for (let timeoutMs = this.work(limit); timeoutMs !== END; timeoutMs = this.work(limit)) {
        const waiting = this.poller.wait(timeoutMs);
        if (waiting) await waiting;
      }
    } finally {
      this.leave();
    }
  }

  runSync(limit: RunLimit): void {
    this.enter(limit);
    try {
      for (let timeoutMs = this.work(limit); timeoutMs !== END; timeoutMs = this.work(limit)) {
        if (!this.poller.wait(timeoutMs)) continue;
        this.poller.wake();
        throw new Error('runSync() needs a poller that blocks, but this one returned a promise. Use run().');
      }
    } finally {
      this.leave();
    }
  }

  private enter(limit: RunLimit): void {
    if (this.limit || this.scheduler.stepping) {
      throw new Error('This scheduler is already running. Await the first run, or stop() it, before the next.');
    }
    this.limit = limit;
    this.stopping = false;
    this.lastStep = undefined;
  }

  private leave(): void {
    this.limit = undefined;
    this.asleep = false;
    this.scheduler.watchers?.tell('stopped');
  }

  /** Runs steps until it is time to wait, and gives for how long, or END. */
  private work(limit: RunLimit): number {
    const startMs = realClock.now();
    this.asleep = false;
    this.stepWanted = true;
    const timeoutMs = this.scheduler.enter(() => this.steps(limit, startMs));
    const spentMs = realClock.now() - startMs;
    this.load.add(startMs, spentMs);
    this.sliceMs += spentMs;
    if (timeoutMs === END) return END;
    if (timeoutMs === 0 || this.sliceMs >= SLICE_MS) {
      if (limit.untilMs !== Infinity) this.stopIfOutOfTime(limit.untilMs);
      this.sliceMs = 0;
      return 0;
    }
    this.asleep = true;
    return timeoutMs;
  }

  /** Real time can run out while tasks are still busy. One more step then serves the timers that came due in time. */
  private stopIfOutOfTime(untilMs: number): void {
    const { clock, steps } = this.scheduler;
    if (clock.jumpTo || clock.now() < untilMs) return;
    this.lastStep ??= steps + 1;
    if (steps >= this.lastStep) this.stopping = true;
  }

  private steps(limit: RunLimit, startMs: number): number {
    const { scheduler } = this;
    const { ready } = scheduler;
    // At least half a slice, so that an edge is not put off for the sake of work done long before it.
    const endMs = startMs + SLICE_MS - this.sliceMs / 2;
    let checkedMs = startMs;
    let stride = 1;
    let countdown = 1;
    for (;;) {
      if (ready.current === undefined) {
        if (this.stopping === true) return END;
        if (ready.first === undefined && !this.stepWanted) {
          const timeoutMs = this.idle(limit);
          if (timeoutMs !== GO_ON) return timeoutMs;
        }
        scheduler.beginStep();
      }
      const fiber = ready.shift();
      if (fiber !== undefined) scheduler.giveTurn(fiber);
      if (--countdown > 0) continue;
      const nowMs = realClock.now();
      if (nowMs >= endMs) return 0;
      countdown = stride = nowMs - checkedMs < SHORT_STRIDE_MS ? Math.min(2 * stride, LONGEST_STRIDE) : 1;
      checkedMs = nowMs;
    }
  }

  /** No task is ready: gives how long to wait, END or GO_ON. */
  private idle({ forever, untilMs }: RunLimit): number {
    const { clock, timers, autoSignals } = this.scheduler;
    // The timer of an auto signal that nobody listens to is no reason to go on.
    let unheardTimers = 0;
    for (const signal of autoSignals) {
      if (signal.count === 0) unheardTimers += signal.timer ? 1 : 0;
      else if (signal.fired && !signal.timer) return GO_ON;
    }
    if (!forever && timers.heap.size === unheardTimers && this.holds === 0 && this.promises.size === 0) {
      const report = stuckReport(this.scheduler.tasks());
      if (report) this.scheduler.warn(report);
      return END;
    }
    const nowMs = clock.now();
    const timerMs = this.scheduler.nextTimerMs;
    if (timerMs <= nowMs && timerMs <= untilMs) return GO_ON;
    const nextMs = Math.min(timerMs, untilMs);
    if (!clock.jumpTo || nextMs === Infinity) return nowMs >= untilMs ? END : nextMs - nowMs;
    const patienceMs = this.patienceLeftMs();
    if (patienceMs > 0) return patienceMs;
    if (nowMs >= untilMs) return END;
    clock.jumpTo(nextMs);
    return GO_ON;
  }

  /** For how much longer the newest awaited promise keeps a virtual clock from jumping. */
  patienceLeftMs(): number {
    if (this.promises.size === 0) return 0;
    let newestMs = 0;
    for (const { sinceMs } of this.promises) newestMs = sinceMs;
    return newestMs + (this.scheduler.clock.patienceMs ?? 0) - realClock.now();
  }
}
