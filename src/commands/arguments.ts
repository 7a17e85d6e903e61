// Readers for the kinds of argument that commands share. Each throws a CommandError that shows the right form.
import type { Config, DeviceConfig, DeviceKind } from '../config/types.js';
import { explainMismatch } from '../devices/lookup.js';
import { formatDuration, parseDuration } from '../text/duration.js';
import { CommandError } from './command.js';

const SWITCH_WORDS = new Map(Object.entries({ on: 1, true: 1, '1': 1, off: 0, false: 0, '0': 0 }));
const indexes = new WeakMap<Config, Map<string, DeviceConfig>>();

export function deviceArgument<K extends DeviceKind = DeviceKind>(
  name: string | undefined = '',
  config: Config,
  kinds?: readonly K[],
): Extract<DeviceConfig, { kind: K }> {
  let index = indexes.get(config);
  if (!index) indexes.set(config, (index = new Map(config.devices.map((device) => [device.name, device]))));
  const device = index.get(name);
  if (device && (kinds?.includes(device.kind as K) ?? true)) return device as Extract<DeviceConfig, { kind: K }>;
  throw new CommandError(explainMismatch(name, config.devices, kinds));
}

export function deviceNames(config: Config, kinds?: readonly DeviceKind[]): string[] {
  return config.devices.filter(({ kind }) => kinds?.includes(kind) ?? true).map(({ name }) => name);
}

/** Completes a device's name as the first argument, then from one of `later` for each further one. */
export function completeDevice(kinds?: readonly DeviceKind[], ...later: (readonly string[])[]) {
  return (args: readonly string[], config: Config): readonly string[] =>
    args.length === 0 ? deviceNames(config, kinds) : (later[args.length - 1] ?? []);
}

export function timeArgument(text: string | undefined = '', leastMs = 0): number {
  const ms = parseDuration(text);
  if (ms === undefined) {
    const fix = /^[\d.]+$/.test(text) ? `Give it a unit: ${text}ms or ${text}s.` : 'Write it like 500ms, 2s or 1m.';
    throw new CommandError(`"${text}" is not a time. ${fix}`);
  }
  if (ms < leastMs) throw new CommandError(`${text} is too short: the least is ${formatDuration(leastMs)}.`);
  return ms;
}

export function countArgument(text: string, most = 1_000_000): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
  throw new CommandError(`"${text}" is not a count. Give a whole number from 1 to ${most}.`);
}

/** `on`, `off` or `40%`, as a value from 0 to 1. */
export function levelArgument(text: string | undefined = ''): number {
  const level = SWITCH_WORDS.get(text.toLowerCase()) ?? Number(/^(\d+(?:\.\d+)?)%$/.exec(text)?.[1]) / 100;
  if (level <= 1) return level;
  throw new CommandError(`"${text}" is not a level. Use on, off, or 0% to 100%.`);
}

/** Makes `500 ms` and `40 %` one argument each. */
export function joinUnits(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const isUnit =
      /^[\d.]+$/.test(joined.at(-1) ?? '') && (arg === '%' || (/^\D+$/.test(arg) && parseDuration(`1${arg}`)));
    if (isUnit) joined[joined.length - 1] += arg;
    else joined.push(arg);
  }
  return joined;
}
