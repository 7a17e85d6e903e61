import { currentFiber } from './current.js';
import { Fork } from './fork.js';
import { checkBody, outsideTask } from '../diagnostics/misuse.js';
import type { Operation } from '../waits/operation.js';
import { ownTask } from './owner.js';
import { running } from '../core/running.js';
import { Task, type SpawnOptions } from './task.js';

/**
 * Starts a child of the running task in the next step. The child is killed when its parent ends, and when the
 * operation that spawned it times out or loses a race. In a hook or a timer's callback it starts a top-level task.
 */
export function spawn<T>(body: () => Operation<T>, options?: SpawnOptions): Task<T> {
  const { fiber, scheduler } = running;
  if (!scheduler) throw outsideTask('spawn()');
  const task = new Task(scheduler, fiber?.task, body, options);
  if (fiber?.owner instanceof Fork) fiber.owner.adopt(task, fiber);
  if (!fiber && running.owner) ownTask(running.owner, task);
  return task;
}

/**
 * Runs `cleanup` when the running task ends, however it ends: after its children, newest first. It may be a
 * generator function, and no kill interrupts it.
 */
export function defer(cleanup: () => unknown): void {
  checkBody('defer()', cleanup);
  currentFiber('defer()').task.defer(cleanup);
}

/** Fires the running task's `progress` signal. */
export function reportProgress(value: unknown): void {
  currentFiber('reportProgress()').task.progress.fire(value);
}
