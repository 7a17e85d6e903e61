import { awaitPromise, isOperation, type Operation } from '../sched/index.js';

export type ExportedFunction = (args: readonly unknown[]) => Operation<unknown>;

/** A module's named functions, whether plain, async or generator, in the one form that a task can call. */
export function exportedFunctions(module: object): Map<string, ExportedFunction> {
  const functions = new Map<string, ExportedFunction>();
  for (const [name, value] of Object.entries(module)) {
    if (name === 'default' || typeof value !== 'function') continue;
    functions.set(name, function* (args) {
      const result = (value as (...args: unknown[]) => unknown)(...args);
      if (isOperation(result)) return yield* result;
      return result instanceof Promise ? yield* awaitPromise<unknown>(result) : result;
    });
  }
  return functions;
}
