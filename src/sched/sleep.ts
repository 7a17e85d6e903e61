import type { Fiber } from './fiber.js';
import { expectUse } from './forgotten.js';
import { checkCount, checkDuration } from './misuse.js';
import type { Operation } from './operation.js';
import type { Deadline } from './timers.js';
import { PENDING, Wait, type Pending } from './wait.js';

export class Sleep<T> extends Wait<T> {
  used = false;
  madeBy = '';

  constructor(
    private readonly ms: number,
    private readonly result: T,
  ) {
    super();
  }

  begin(fiber: Fiber): Pending {
    const { scheduler } = fiber.task;
    this.used = true;
    if (this.ms !== Infinity) fiber.value = scheduler.timers.add(scheduler.now() + Math.max(this.ms, 0), fiber);
    return PENDING;
  }

  override resume(fiber: Fiber): T {
    fiber.value = undefined;
    return this.result;
  }

  cancel(fiber: Fiber): void {
    if (fiber.value) fiber.task.scheduler.timers.remove(fiber.value as Deadline);
  }

  describe(): string {
    if (this.ms === Infinity) return 'ever';
    return `${this.result === undefined ? 'sleep' : 'timeout'} ${Number(this.ms.toFixed(3))} ms`;
  }
}

class Steps extends Wait<void> {
  constructor(private readonly count: number) {
    super();
  }

  begin(fiber: Fiber): Pending {
    fiber.value = this.count;
    fiber.wake();
    return PENDING;
  }

  override resume(fiber: Fiber): undefined | Pending {
    const left = (fiber.value as number) - 1;
    if (left === 0) return (fiber.value = undefined);
    fiber.value = left;
    fiber.wake();
    return PENDING;
  }

  cancel(): void {}

  describe(): string {
    return 'its next turn';
  }
}

const NEXT_STEP = new Steps(1);

/** Waits for `ms` milliseconds. With 0 or less it waits for the next step; with Infinity, until it is killed. */
export function sleep(ms: number): Operation<void> {
  checkDuration('sleep()', ms);
  return expectUse('sleep()', new Sleep(ms, undefined));
}

/** Lets the other tasks run, and goes on in the next step, or `steps` steps from now. */
export function yieldNow(steps = 1): Operation<void> {
  if (steps === 1) return NEXT_STEP;
  checkCount('The number of steps for yieldNow()', steps);
  return new Steps(steps);
}
