import { realClock } from '../time/clock.js';
import type { Fiber } from '../tasks/fiber.js';
import { expectUse } from '../diagnostics/forgotten.js';
import { show } from '../diagnostics/misuse.js';
import type { Operation } from './operation.js';
import { PENDING, Wait, type Pending } from './wait.js';

type Source<T> = PromiseLike<T> | ((signal: AbortSignal) => PromiseLike<T>);

interface Awaited {
  readonly sinceMs: number;
  readonly controller: AbortController | undefined;
  outcome?: { value: unknown } | { error: unknown };
}

class PromiseWait<T> extends Wait<T> {
  used = false;
  readonly madeBy = 'awaitPromise()';

  constructor(private readonly source: Source<T>) {
    super();
  }

  begin(fiber: Fiber): Pending {
    this.used = true;
    const { source } = this;
    const { promises } = fiber.task.scheduler.loop;
    let controller;
    const promise = typeof source === 'function' ? source((controller = new AbortController()).signal) : source;
    const awaited: Awaited = { sinceMs: realClock.now(), controller };
    const settle = (outcome: Awaited['outcome']): void => {
      if (!promises.delete(awaited)) return;
      awaited.outcome = outcome;
      fiber.wake();
    };
    promises.add(awaited);
    fiber.value = awaited;
    Promise.resolve(promise).then(
      (value) => settle({ value }),
      (error: unknown) => settle({ error }),
    );
    return PENDING;
  }

  override resume(fiber: Fiber): T {
    const outcome = (fiber.value as Awaited).outcome!;
    fiber.value = undefined;
    if ('error' in outcome) throw outcome.error;
    return outcome.value as T;
  }

  cancel(fiber: Fiber): void {
    const awaited = fiber.value as Awaited;
    fiber.task.scheduler.loop.promises.delete(awaited);
    awaited.controller?.abort();
  }

  describe(): string {
    return 'a promise';
  }
}

/**
 * Waits for a promise, and keeps `run()` alive meanwhile. Given a function, it passes an AbortSignal that is aborted
 * if the wait is killed, times out or loses a race.
 *
 * ```ts
 * const text = yield* awaitPromise((signal) => readFile(path, { encoding: 'utf8', signal }));
 * ```
 */
export function awaitPromise<T>(source: PromiseLike<T> | ((signal: AbortSignal) => PromiseLike<T>)): Operation<T> {
  if (typeof source !== 'function' && typeof (source as Partial<PromiseLike<T>> | undefined)?.then !== 'function') {
    throw new TypeError(`awaitPromise() needs a promise, or a function that returns one, but got ${show(source)}.`);
  }
  return expectUse(new PromiseWait(source));
}
