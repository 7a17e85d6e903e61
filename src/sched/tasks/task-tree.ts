import type { Operation } from '../waits/operation.js';
import type { Task } from './task.js';

/** A task, or the scheduler for top-level tasks. Siblings are linked, so that joining and leaving cost nothing. */
export interface Parent {
  lastChild: Task | undefined;
}

export function attach(parent: Parent, task: Task): void {
  task.older = parent.lastChild;
  if (task.older) task.older.younger = task;
  parent.lastChild = task;
}

export function detach(parent: Parent, task: Task): void {
  const { older, younger } = task;
  if (older) older.younger = younger;
  if (younger) younger.older = older;
  else parent.lastChild = older;
  task.older = task.younger = undefined;
}

/** Each task comes before its children, and those before its younger siblings. `enter` prunes the walk. */
export function descendants(parent: Parent, enter: (task: Task) => boolean = () => true): Task[] {
  const found: Task[] = [];
  const stack: Task[] = [];
  for (let node: Parent | undefined = parent; node; node = stack.pop()) {
    if (node !== parent) found.push(node as Task);
    for (let child = node.lastChild; child; child = child.older) if (enter(child)) stack.push(child);
  }
  return found;
}

/** Kills the tasks, youngest first, and waits until they have cleaned up. */
export function* endTasks(tasks: readonly Task[]): Operation<void> {
  for (const task of [...tasks].reverse()) task.kill();
  for (const task of tasks) if (!task.outcome) yield* task.ended.wait();
}
