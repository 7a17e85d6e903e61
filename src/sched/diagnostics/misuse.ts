import type { Operation } from '../waits/operation.js';

const USE_A_GENERATOR = 'Write function* () { ... }, and wait for a promise with yield* awaitPromise(promise).';

export function tagOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
}

function isPromise(value: unknown): boolean {
  return tagOf(value) === 'Promise';
}

/** A short account of a wrong argument. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (isPromise(value)) return 'a promise';
  return Array.isArray(value) ? 'an array' : 'an object';
}

export function isOperation(value: unknown): value is Operation<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const candidate = value as Partial<Operation<unknown> & Iterator<unknown>>;
  // Arrays and other collections are iterable too, but their class says so.
  const tag = tagOf(value);
  return (
    typeof candidate[Symbol.iterator] === 'function' && (tag === 'Generator' || (!tag && !Array.isArray(candidate)))
  );
}

export function checkOperation(caller: string, value: unknown): void {
  if (isOperation(value)) {
    // Whoever it is handed to decides whether it runs.
    if ('used' in value) value.used = true;
    return;
  }
  let advice = 'Pass one such as sleep(10) or signal.wait(), without yield* in front of it.';
  if (typeof value === 'function') advice = 'Call the generator function and pass what it returns.';
  if (isPromise(value)) advice = 'Wrap it: awaitPromise(promise).';
  throw new TypeError(`${caller} needs an operation, but got ${show(value)}. ${advice}`);
}

export function checkFunction(caller: string, value: unknown): void {
  if (typeof value !== 'function') throw new TypeError(`${caller} needs a function, but got ${show(value)}.`);
}

/** Checks a function that a task will run. */
export function checkBody(caller: string, body: unknown): void {
  const tag = tagOf(body);
  if (tag === 'GeneratorFunction') return;
  if (typeof body !== 'function') {
    const advice = isOperation(body) ? 'Pass the function itself, or () => work(argument).' : USE_A_GENERATOR;
    throw new TypeError(`${caller} needs a generator function, but got ${show(body)}. ${advice}`);
  }
  if (tag?.startsWith('Async')) {
    throw new TypeError(`${caller} got an async function, which cannot be paused or killed. ${USE_A_GENERATOR}`);
  }
}

/** Checks a function that is called inline, where the body of a generator would silently never run. */
export function checkCallback(caller: string, callback: unknown): void {
  checkFunction(caller, callback);
  if (tagOf(callback)?.endsWith('GeneratorFunction')) {
    throw new TypeError(
      `${caller} got a generator function, but calls it inline, where it cannot wait. Start a task: () => scheduler.spawn(function* () { ... }).`,
    );
  }
}

export function checkDuration(caller: string, ms: number): void {
  if (typeof ms !== 'number' || Number.isNaN(ms)) {
    throw new TypeError(`${caller} needs a number of milliseconds, but got ${show(ms)}.`);
  }
}

export function checkPeriod(caller: string, ms: number): void {
  checkDuration(caller, ms);
  if (ms <= 0 || ms === Infinity) throw new RangeError(`${caller} needs a finite period above 0 ms, but got ${ms}.`);
}

/** Accepts a whole number from `least` up, or Infinity. */
export function checkCount(what: string, count: number, least = 1): void {
  if (!(Number.isInteger(count) || count === Infinity) || count < least) {
    throw new RangeError(`${what} must be a whole number from ${least} up, but is ${show(count)}.`);
  }
}

export function checkChoice(what: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new RangeError(`${what} cannot be "${value}". Use one of ${choices.join(', ')}.`);
}

export function notAGenerator(returned: unknown): TypeError {
  return new TypeError(`A task's function returned ${show(returned)}, not an operation. ${USE_A_GENERATOR}`);
}

export function strayYield(value: unknown): TypeError {
  if (isOperation(value)) return new TypeError('A task used yield without the star. Write yield* operation.');
  const advice = isPromise(value) ? 'yield* awaitPromise(promise)' : 'yield* yieldNow() to let other tasks run';
  return new TypeError(`A task yielded ${show(value)}, which the scheduler cannot wait for. Write ${advice}.`);
}

/** Adds advice to the engine's terse complaint about `yield*` on a promise or another value that is no operation. */
export function explainYieldStar(error: unknown): void {
  if (!(error instanceof TypeError) || !/^yield\* .* is not iterable$/.test(error.message)) return;
  const message = `${error.message}: yield* needs an operation. For a promise, write yield* awaitPromise(promise).`;
  error.stack = error.stack?.replace(error.message, message);
  error.message = message;
}

export function outsideTask(what: string): Error {
  return new Error(`${what} works only inside a task. Start one with scheduler.spawn(function* () { ... }).`);
}
