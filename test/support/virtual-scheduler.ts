import { Scheduler } from '../../src/sched/core/scheduler.js';
import { VirtualClock } from '../../src/sched/time/clock.js';

/** A scheduler in virtual time that collects its errors and warnings, with a trace to which `note` adds `TIME text`. */
export function virtualScheduler(options = {}) {
  const errors = [];
  const warnings = [];
  const trace = [];
  const scheduler = new Scheduler({
    clock: new VirtualClock({ patienceMs: Infinity }),
    onError: (error) => errors.push(error),
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  const note = (text) => void trace.push(`${scheduler.now()} ${text}`);
  return { scheduler, errors, warnings, trace, note };
}

/** Runs one task to its end in virtual time, and gives its result or throws its error. */
export async function runTask(body) {
  const { scheduler, errors } = virtualScheduler();
  const task = scheduler.spawn(body);
  await scheduler.run();
  if (errors.length > 0) throw errors[0];
  if (task.status !== 'done') throw new Error(`the task is ${task.status} (${task.waitingFor})`);
  return task.result;
}
