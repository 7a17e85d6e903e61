import { checkInteger } from '../errors.js';
import { MAX_NAME_BYTES } from '../threads/roster.js';

export interface LaneOptions {
  /** Shown in errors and by `listLanes`. By default the function's or the module's name. */
  readonly name?: string;
  /** Copied to the lane's `globalThis`. */
  readonly globals?: Readonly<Record<string, unknown>>;
  /** The thread's nice value, from -20 (first in line) to 19. By default its parent's. */
  readonly priority?: number;
  /** A lane whose JavaScript heap outgrows this ends with an error. */
  readonly memoryLimitMb?: number;
}

export interface CancelOptions {
  /** How long the lane has to end by itself before it is killed. */
  readonly graceMs?: number;
}

const KNOWN = ['name', 'globals', 'priority', 'memoryLimitMb'];

/** @internal */
export function checkLaneOptions(options: LaneOptions): void {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError("A lane's options are an object. Its arguments go to the function that lane() returns.");
  }
  const unknown = Object.keys(options).find((key) => !KNOWN.includes(key));
  if (unknown) throw new TypeError(`A lane has no option "${unknown}". It has ${KNOWN.join(', ')}.`);
  const { name, globals, priority, memoryLimitMb } = options;
  if (name !== undefined && (typeof name !== 'string' || name === '' || Buffer.byteLength(name) > MAX_NAME_BYTES)) {
    throw new RangeError(`A lane's name must be a string of 1 to ${MAX_NAME_BYTES} bytes.`);
  }
  if (globals !== undefined && typeof globals !== 'object') throw new TypeError("A lane's globals must be an object.");
  if (priority !== undefined) checkInteger("A lane's priority", priority, -20, 19);
  if (memoryLimitMb !== undefined) checkInteger("A lane's memoryLimitMb", memoryLimitMb, 8, 65_536);
}
