// Node's own timers as a script sees them. Left as they are, each reload would add another running `setInterval`,
// and a callback that throws would stop the daemon.
import { promisify } from 'node:util';
import { RevokedError } from '../devices/handles.js';
import { checkCallback } from '../sched/diagnostics/misuse.js';
import { currentOwner, withOwner, type Owner } from '../sched/tasks/owner.js';

type Callback = (...args: unknown[]) => void;

/** A timer set outside the script's tasks and hooks, such as after an `await`, belongs to `fallback`. */
export function nodeTimers(fallback: Owner, report: (error: unknown) => void): object {
  const disowners = new WeakMap<object, () => void>();
  const clear = (timer: NodeJS.Timeout): void => {
    disowners.get(timer)?.();
    clearTimeout(timer);
  };
  const setter =
    (repeats: boolean) =>
    (callback: Callback, ms?: number, ...args: unknown[]): NodeJS.Timeout => {
      checkCallback(repeats ? 'setInterval()' : 'setTimeout()', callback);
      const owner = currentOwner() ?? fallback;
      const timer = (repeats ? setInterval : setTimeout)(() => {
        if (!repeats) disowners.get(timer)?.();
        try {
          withOwner(owner, () => callback(...args));
        } catch (error) {
          // It was set after an `await`, by a run that has ended since.
          if (error instanceof RevokedError) clear(timer);
          report(error);
        }
      }, ms);
      disowners.set(
        timer,
        owner.own(() => clearTimeout(timer)),
      );
      return timer;
    };
  return {
    setTimeout: Object.assign(setter(false), { [promisify.custom]: promisify(setTimeout) }),
    setInterval: setter(true),
    clearTimeout: clear,
    clearInterval: clear,
  };
}
