/** What an operation yields to the scheduler. Only the library makes one, so a `yield` without `*` is a type error. */
export interface Suspension {
  readonly suspension: true;
}

/**
 * Something that may wait. It does nothing until a task runs it with `yield*`, which gives its result.
 *
 * ```ts
 * function* slowly(n: number): Operation<number> {
 *   yield* sleep(100);
 *   return n;
 * }
 * ```
 */
export interface Operation<T = void> {
  [Symbol.iterator](): Iterator<Suspension, T, unknown>;
}

/** What `yield*` gives for an operation. */
export type ResultOf<O> = O extends Operation<infer T> ? T : never;
