import type { Fiber } from '../tasks/fiber.js';
import type { Operation } from './operation.js';
import { PENDING, Wait, type Pending } from './wait.js';

export { PENDING, type Pending };

/** The three parts of a wait of your own. */
export interface WaitSource<T> {
  /** Shown as the task's `waitingFor`. */
  waitingFor: string | (() => string);
  /**
   * Gives the result, throws, or gives PENDING. Called at the start and after each `wake`, always in the task's own
   * turn. Take things here and nowhere else: a wait that is killed or loses a race then consumes nothing.
   */
  attempt(): T | Pending;
  /**
   * Called once, if the wait cannot end at once. Call `wake` whenever another attempt may succeed; too often does no
   * harm. The function that you return is called once, however the wait ends.
   */
  subscribe(wake: () => void): () => void;
}

class Suspend<T> extends Wait<T> {
  constructor(private readonly source: WaitSource<T>) {
    super();
  }

  begin(fiber: Fiber): T | Pending {
    const { budget } = fiber.task.scheduler;
    const overBudget = !budget.allows(fiber.task);
    const value = overBudget ? PENDING : this.source.attempt();
    if (value !== PENDING) {
      budget.spend();
      fiber.markConsumed();
      return value;
    }
    let subscribed = true;
    const unsubscribe = this.source.subscribe(() => {
      if (subscribed) fiber.wake();
    });
    fiber.value = (): void => {
      subscribed = false;
      unsubscribe();
    };
    if (overBudget) fiber.wake();
    return PENDING;
  }

  override resume(fiber: Fiber): T | Pending {
    let value: T | Pending | undefined;
    try {
      value = this.source.attempt();
      if (value !== PENDING) fiber.markConsumed();
      return value;
    } finally {
      if (value !== PENDING) {
        this.cancel(fiber);
        // A wake during the attempt must not cut the next wait short.
        fiber.unwake();
      }
    }
  }

  cancel(fiber: Fiber): void {
    const unsubscribe = fiber.value as () => void;
    fiber.value = undefined;
    try {
      unsubscribe();
    } catch (error) {
      fiber.task.scheduler.report(error, fiber.task);
    }
  }

  describe(): string {
    const { waitingFor } = this.source;
    return typeof waitingFor === 'string' ? waitingFor : waitingFor();
  }
}

/**
 * Builds a wait that can be killed, raced and timed out. If the wake comes from outside the scheduler, take a
 * `hold()` in `subscribe`, so that `run()` stays for it.
 *
 * ```ts
 * const nextLine = suspend({
 *   waitingFor: 'a line',
 *   attempt: () => lines.shift() ?? PENDING,
 *   subscribe(wake) {
 *     reader.on('line', wake);
 *     return () => reader.off('line', wake);
 *   },
 * });
 * ```
 */
export function suspend<T>(source: WaitSource<T>): Operation<T> {
  return new Suspend(source);
}
