import type { Task } from './task.js';

/** Kills the tasks, and resolves once each has cleaned up. The scheduler must be running for that. */
export async function killAll(tasks: Iterable<Task>): Promise<void> {
  const killed = [...tasks];
  for (const task of killed) task.kill();
  await Promise.allSettled(killed.map((task) => task.toPromise()));
}
