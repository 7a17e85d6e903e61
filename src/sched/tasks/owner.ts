import { running } from '../core/running.js';
import type { Task } from './task.js';
import type { Timer } from '../time/timers.js';

/**
 * Keeps track of what a piece of foreign code, such as a user's script, leaves behind: the hooks and timers that its
 * tasks make, and the hooks, timers and tasks that those callbacks make in turn.
 */
export interface Owner {
  /** Takes the function that ends one such thing. What it gives is called if the thing ends by itself. */
  own(dispose: () => void): () => void;
}

export function currentOwner(): Owner | undefined {
  return running.fiber ? running.fiber.task.owner : running.owner;
}

/** Calls `work` outside any task, on behalf of `owner`. With `undefined`, what it makes belongs to nobody. */
export function withOwner<T>(owner: Owner | undefined, work: () => T): T {
  const { fiber, firer, owner: outer } = running;
  running.firer = fiber ?? firer;
  running.fiber = undefined;
  running.owner = owner;
  try {
    return work();
  } finally {
    running.fiber = fiber;
    running.firer = firer;
    running.owner = outer;
  }
}

export function ownTask(owner: Owner, task: Task): void {
  task.owner = owner;
  task.ended.once(owner.own(() => task.kill()));
}

export function ownedTimer<A extends unknown[]>(
  callback: (...values: A) => void,
  start: (callback: (...values: A) => void) => Timer,
): Timer {
  const owner = currentOwner();
  if (!owner) return start(callback);
  const timer = start((...values) => {
    if (!timer.active) disown();
    withOwner(owner, () => callback(...values));
  });
  const disown = owner.own(() => timer.cancel());
  return {
    get active() {
      return timer.active;
    },
    cancel() {
      if (timer.active) disown();
      timer.cancel();
    },
  };
}
