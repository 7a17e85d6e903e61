import { expectUse, type Operation } from '../sched/index.js';

/** Has the task warned if it never runs `operation`: `relay.pulse(500)` without `yield*` would do nothing, silently. */
export function mustRun<T>(madeBy: string, operation: Operation<T>): Operation<T> {
  const checked = {
    madeBy,
    used: false,
    [Symbol.iterator]() {
      checked.used = true;
      return operation[Symbol.iterator]();
    },
  };
  return expectUse(checked);
}
