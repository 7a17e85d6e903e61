import { currentScheduler } from '../../sched/current.js';
import type { Operation, Suspension } from '../../sched/operation.js';
import { PENDING, suspend, type Pending, type WaitSource } from '../../sched/suspend.js';
import { isAlone } from '../threads/roster.js';
import type { Condition } from './condition.js';
import { checkOrders, enterLine, leaveLine, type Waiter } from './lines.js';
import { stayFor } from './stay.js';

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** One run of an operation on shared memory. */
export interface Errand<T> {
  attempt(): T | Pending;
  /** Asked after a failed attempt: what to sleep on. Any lane's end wakes it too. */
  conditions(): readonly Condition[];
  /** Equal for errands of which the second cannot succeed if the first cannot. */
  line(): unknown;
  describe(): string;
  /** Set by a failed attempt: real time after which to try again in any case. */
  readonly retryMs?: number;
  /** Called at the end of a wait, however it ended. */
  end?(): void;
}

class Run<T> implements WaitSource<T>, Waiter {
  previous: Waiter | undefined = undefined;
  next: Waiter | undefined = undefined;
  woken = true;
  private conditions: readonly Condition[] | undefined = undefined;
  private counts: number[] | undefined = undefined;
  private wakeTask: (() => void) | undefined = undefined;
  private release: (() => void) | undefined = undefined;
  private timeout: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly errand: Errand<T>) {}

  get waitingFor(): string {
    return this.errand.describe();
  }

  attempt(): T | Pending {
    const result = this.errand.attempt();
    return result === PENDING ? this.armAndRetry() : result;
  }

  private armAndRetry(): T | Pending {
    this.conditions = this.errand.conditions();
    this.counts = this.conditions.map((condition) => condition.arm());
    const result = this.errand.attempt();
    if (result !== PENDING) return result;
    this.woken = false;
    if (this.wakeTask) this.settleDown();
    return PENDING;
  }

  private settleDown(): void {
    const { retryMs = Infinity } = this.errand;
    clearTimeout(this.timeout);
    if (retryMs < Infinity) this.timeout = setTimeout(() => this.wake(), Math.min(retryMs, LONGEST_TIMEOUT_MS));
    // With no lane left nothing can arrive, and `run()` should end and say who is stuck.
    if (retryMs < Infinity || !isAlone()) this.release ??= stayFor(currentScheduler());
    else this.release = void this.release?.();
  }

  subscribe(wake: () => void): () => void {
    const line = this.errand.line();
    this.wakeTask = wake;
    if (!this.woken) this.settleDown();
    enterLine(line, this);
    return () => {
      clearTimeout(this.timeout);
      this.release?.();
      leaveLine(line, this);
      this.errand.end?.();
    };
  }

  hasNews(): boolean {
    return this.conditions!.some((condition, i) => condition.count !== this.counts![i]);
  }

  wake(): void {
    this.woken = true;
    this.wakeTask!();
  }
}

export class SharedWait<T> implements Operation<T> {
  constructor(private readonly start: () => Errand<T>) {}

  [Symbol.iterator](): Iterator<Suspension, T, unknown> {
    checkOrders();
    return suspend(new Run(this.start()))[Symbol.iterator]();
  }
}

/** A wait on shared memory. It takes things only in the task's own turn, so a killed wait consumes nothing. */
export function sharedWait<T>(start: () => Errand<T>): Operation<T> {
  return new SharedWait(start);
}
