import type { Task } from '../tasks/task.js';

/** The default `onError`. */
export function printError(error: unknown, task?: Task): void {
  console.error(task ? `Task ${task.label} failed:` : 'A hook, timer or poll failed:', error);
}

const STUCK_TASKS_SHOWN = 20;

/** Who waits on whom, or `undefined` if no task is waiting. */
export function stuckReport(tasks: readonly Task[]): string | undefined {
  if (!tasks.some((task) => task.status === 'waiting')) return undefined;
  const lines = tasks
    .slice(0, STUCK_TASKS_SHOWN)
    .map((task) => `  ${task.label} ${task.status === 'waiting' ? `waits for ${task.waitingFor}` : 'is paused'}`);
  if (tasks.length > lines.length) lines.push(`  and ${tasks.length - lines.length} more`);
  return [
    `run() ended with ${tasks.length === 1 ? '1 task' : `${tasks.length} tasks`} stuck:`,
    ...lines,
    'If something outside the scheduler will wake them, use runForever() or hold().',
  ].join('\n');
}
