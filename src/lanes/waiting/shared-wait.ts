import { currentScheduler } from '../../sched/tasks/current.js';
import type { Fiber } from '../../sched/tasks/fiber.js';
import type { Operation, Suspension } from '../../sched/waits/operation.js';
import { running } from '../../sched/core/running.js';
import { yieldNow } from '../../sched/waits/sleep.js';
import { PENDING, suspend, type Pending, type WaitSource } from '../../sched/waits/suspend.js';
import { finished, Wait } from '../../sched/waits/wait.js';
import { isAlone } from '../threads/roster.js';
import { countOperation, noteSpin, pause, spinDeadlineMs } from '../threads/spin.js';
import type { Condition } from './condition.js';
import { checkOrders, enterLine, leaveLine, type Waiter } from './lines.js';
import { stayFor } from './stay.js';

/** A spin takes time, so it counts as this many of the waits that a task may do in one turn. */
const SPIN_COST = 8;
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
  /** Called when a wait is given up or has thrown, and perhaps when it has succeeded. */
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
    try {
      // The first time, `tryAtOnce` has just failed.
      const result = this.wakeTask ? this.errand.attempt() : PENDING;
      return result === PENDING ? this.armAndRetry() : result;
    } catch (error) {
      if (!this.wakeTask) this.errand.end?.();
      throw error;
    }
  }

  private armAndRetry(): T | Pending {
    this.conditions = this.errand.conditions();
    this.counts = this.conditions.map((condition) => condition.arm());
    const result = this.errand.attempt();
    if (result !== PENDING) return result;
    this.woken = false;
    if (!this.wakeTask) return PENDING;
    this.settleDown();
    // The attempt itself may have made news, by finding a timer due.
    if (this.hasNews()) this.wake();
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

const FINISHED = finished<unknown>(undefined);
/** The iterator of every operation that did not have to wait. */
const AT_ONCE = { next: () => FINISHED };

/** A wait on shared memory. It takes things only in the task's own turn, so a killed wait consumes nothing. */
export abstract class SharedWait<T> implements Operation<T> {
  /** Most operations end here, at a fraction of the cost of an errand. */
  protected abstract tryAtOnce(): T | Pending;

  protected abstract errand(): Errand<T>;

  /** Whether `tryAtOnce`, which has just failed, costs little to repeat. */
  protected isCheap(): boolean {
    return false;
  }

  private spin(fiber: Fiber): T | Pending {
    const { ready, budget } = fiber.task.scheduler;
    if (ready.first !== undefined || ready.current !== undefined || isAlone() || !this.isCheap()) return PENDING;
    const deadlineMs = spinDeadlineMs();
    if (deadlineMs === 0) return PENDING;
    let value: T | Pending = PENDING;
    while (value === PENDING && pause() < deadlineMs) value = this.tryAtOnce();
    noteSpin(value !== PENDING);
    if (value !== PENDING) budget.spend(SPIN_COST);
    return value;
  }

  [Symbol.iterator](): Iterator<Suspension, T, unknown> {
    checkOrders();
    const { fiber } = running;
    if (fiber === undefined || fiber.doomed || !fiber.task.scheduler.budget.allows(fiber.task)) return this.nextTurn();
    let value = this.tryAtOnce();
    // The type test spares V8 a generic comparison.
    if (typeof value === 'symbol' && (value = this.spin(fiber)) === PENDING) return this.wait();
    fiber.task.scheduler.budget.spend();
    fiber.noteTaking();
    countOperation();
    finished(value);
    return AT_ONCE as Iterator<Suspension, T, unknown>;
  }

  private *nextTurn(): Generator<Suspension, T, unknown> {
    yield* yieldNow();
    return yield* this;
  }

  private wait(): Iterator<Suspension, T, unknown> {
    return suspend(new Run(this.errand()))[Symbol.iterator]();
  }

  /** As with the scheduler's own operations, `await` is a mistake that should not pass unnoticed. */
  then(): never {
    return Wait.prototype.then();
  }
}

class ErrandWait<T> extends SharedWait<T> {
  constructor(private readonly start: () => Errand<T>) {
    super();
  }

  protected tryAtOnce(): T | Pending {
    return this.start().attempt();
  }

  protected override isCheap(): boolean {
    return true;
  }

  protected errand(): Errand<T> {
    return this.start();
  }
}

/** For an errand with nothing to `end`, and no need for a fast path of its own. */
export function sharedWait<T>(start: () => Errand<T>): Operation<T> {
  return new ErrandWait(start);
}
