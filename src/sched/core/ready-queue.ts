import type { Fiber } from '../tasks/fiber.js';
import type { Policy } from './priority.js';
import type { Scheduler } from './scheduler.js';
import type { Task } from '../tasks/task.js';

/** The fibers that wait for a turn: those of the step in progress, and those of the next. */
export class ReadyQueue {
  /** What is left of the step in progress. */
  current: Fiber | undefined = undefined;
  /** The next step. */
  first: Fiber | undefined = undefined;
  last: Fiber | undefined = undefined;

  push(fiber: Fiber): void {
    if (this.last === undefined) this.first = fiber;
    else this.last.nextReady = fiber;
    this.last = fiber;
  }

  /** Makes all that are ready by now the step in progress. */
  beginStep(): void {
    this.current = this.first;
    this.first = this.last = undefined;
  }

  shift(): Fiber | undefined {
    const fiber = this.current;
    if (fiber !== undefined) {
      this.current = fiber.nextReady;
      fiber.leaveQueue();
    }
    return fiber;
  }

  /** Keeps in this step what the policy chooses, and moves the rest to the next. A policy that throws chooses all. */
  arrange(policy: Policy, scheduler: Scheduler): void {
    const fibersOf = new Map<Task, Fiber[]>();
    for (let fiber = this.shift(); fiber; fiber = this.shift()) {
      if (!fiber.ready) continue;
      const fibers = fibersOf.get(fiber.task);
      if (fibers) fibers.push(fiber);
      else fibersOf.set(fiber.task, [fiber]);
    }
    let chosen = [...fibersOf.keys()];
    try {
      if (chosen.length > 0) chosen = [...policy(chosen)];
    } catch (error) {
      scheduler.report(error);
    }
    for (const task of chosen) {
      for (const fiber of fibersOf.get(task) ?? []) fiber.wake();
      fibersOf.delete(task);
    }
    this.beginStep();
    for (const fibers of fibersOf.values()) for (const fiber of fibers) fiber.wake();
  }
}
