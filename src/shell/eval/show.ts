// Values and errors as text.
import { inspect, types } from 'node:util';
import { describeSnapshot } from '../../commands/describe.js';
import type { Devices } from '../../devices/devices.js';
import { Task } from '../../sched/task.js';
import { Wait } from '../../sched/wait.js';

const ONE_LINE = { depth: 2, compact: true, breakLength: Infinity };
const PRETTY = { depth: 6, maxArrayLength: 1000 };

/** Devices and tasks lead to the whole daemon, so they are shown by what they are. */
function abridge(value: unknown, devices: Devices, pretty: boolean): unknown {
  const as = (text: string): object => ({ [inspect.custom]: () => text });
  if (value instanceof Task) return as(`[task ${value.id} ${value.name}: ${value.status}]`);
  if (value instanceof Wait || types.isGeneratorObject(value))
    return as('[an operation: put yield* before it to run it]');
  const device = devices.all().find((known) => known === value);
  if (device) return pretty ? device.snapshot() : as(`[${device.kind} ${describeSnapshot(device.snapshot())}]`);
  return value;
}

/** `columns` asks for the pretty form. Getters are not run, and cycles are marked. */
export function showValue(value: unknown, devices: Devices, columns?: number): string {
  const pretty = columns !== undefined;
  if (typeof value === 'string' && !pretty) return value;
  if (types.isNativeError(value) && !pretty) return showError(value);
  let shown = abridge(value, devices, pretty);
  if (Array.isArray(value) && value.length <= PRETTY.maxArrayLength) {
    const items = value.map((item) => abridge(item, devices, pretty));
    if (items.some((item, index) => !Object.is(item, value[index]))) shown = items;
  }
  return inspect(shown, pretty ? { ...PRETTY, breakLength: columns } : ONE_LINE);
}

/** Without the stack, which would point into rewritten code. */
export function showError(error: unknown): string {
  try {
    return types.isNativeError(error) ? `${error.name}: ${error.message}` : inspect(error, ONE_LINE);
  } catch {
    return 'something that cannot be shown';
  }
}
