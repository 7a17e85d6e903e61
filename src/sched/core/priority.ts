import type { Task } from '../tasks/task.js';

/** The priorities, highest first. */
export const PRIORITIES = [
  'core',
  'very-high',
  'high',
  'above-normal',
  'normal',
  'below-normal',
  'low',
  'very-low',
  'idle',
] as const;

export type Priority = (typeof PRIORITIES)[number];

/** Chooses which of the ready tasks run in this step, and in what order. The others stay ready. */
export type Policy = (ready: readonly Task[]) => readonly Task[];

/**
 * The default policy. The highest priority that is ready runs in every step, and each level below it half as often
 * as the one above, so even `idle` next to `core` gets one step in 256.
 */
export function weightedPolicy(): Policy {
  const credits = PRIORITIES.map(() => 0);
  return (ready) => {
    const levels = PRIORITIES.map((): Task[] => []);
    for (const task of ready) levels[PRIORITIES.indexOf(task.priority)]!.push(task);
    const top = levels.findIndex((tasks) => tasks.length > 0);
    return levels.flatMap((tasks, level) => {
      if (tasks.length === 0) return tasks;
      const credit = credits[level]! + 2 ** (top - level);
      credits[level] = credit % 1;
      return credit >= 1 ? tasks : [];
    });
  };
}

export function checkPriority(priority: Priority): void {
  if (PRIORITIES.includes(priority)) return;
  throw new RangeError(`There is no priority "${priority}". Use one of ${PRIORITIES.join(', ')}.`);
}
