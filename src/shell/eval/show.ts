// Values and errors as text.
import { inspect, types } from 'node:util';
import { describeSnapshot } from '../../commands/describe.js';
import { Device } from '../../devices/device.js';
import { Logs } from '../../log/logs.js';
import { Scheduler, Signal, Task, Wait } from '../../sched/index.js';

const ONE_LINE = { depth: 2, compact: true, breakLength: Infinity };
const PRETTY = { depth: 6, maxArrayLength: 1000 };

function showAs<T extends object>(prototype: T, describe: (value: T) => string): void {
  function custom(this: T): string {
    return `[${describe(this)}]`;
  }
  Object.defineProperty(prototype, inspect.custom, { value: custom, configurable: true });
}

// Each of these leads to the whole daemon, which would bury the value that holds it.
showAs(Device.prototype, (device) => `${device.kind} ${describeSnapshot(device.snapshot())}`);
showAs(Task.prototype, ({ id, name, status }) => `task ${id} ${name}: ${status}`);
showAs(Signal.prototype, ({ name, count }) => `signal${name ? ` ${name}` : ''} with ${count} listening`);
showAs(Logs.prototype, () => 'logs');
showAs(Scheduler.prototype, (scheduler) => `scheduler with ${scheduler.tasks().length} tasks`);

/** `columns` asks for the pretty form. Getters are not run, and cycles are marked. */
export function showValue(value: unknown, columns?: number): string {
  if (value instanceof Wait || types.isGeneratorObject(value)) return '[an operation: put yield* before it to run it]';
  if (columns !== undefined) {
    return inspect(value instanceof Device ? value.snapshot() : value, { ...PRETTY, breakLength: columns });
  }
  return typeof value === 'string' ? value : showBriefly(value);
}

/** On one line. An error comes without its stack, which would point into rewritten code. */
export function showBriefly(value: unknown): string {
  try {
    return types.isNativeError(value) ? `${value.name}: ${value.message}` : inspect(value, ONE_LINE);
  } catch {
    return '[a value that throws when it is shown]';
  }
}
