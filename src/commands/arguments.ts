// Arguments that name a device.
import type { Config } from '../config/types.js';
import type { DeviceConfig } from '../devices/kind.js';
import { explainMismatch } from '../devices/lookup.js';
import { CommandError } from '../text/command-error.js';

const indexes = new WeakMap<Config, Map<string, DeviceConfig>>();

export function deviceArgument(name: string | undefined = '', config: Config, kinds?: readonly string[]): DeviceConfig {
  let index = indexes.get(config);
  if (!index) indexes.set(config, (index = new Map(config.devices.map((device) => [device.name, device]))));
  const device = index.get(name);
  if (device && (kinds?.includes(device.kind) ?? true)) return device;
  throw new CommandError(explainMismatch(name, config.devices, kinds));
}

export function deviceNames(config: Config, kinds?: readonly string[]): string[] {
  return config.devices.filter(({ kind }) => kinds?.includes(kind) ?? true).map(({ name }) => name);
}

/** Completes a device's name as the first argument, then from one of `later` for each further one. */
export function completeDevice(kinds?: readonly string[], ...later: (readonly string[])[]) {
  return (args: readonly string[], config: Config): readonly string[] =>
    args.length === 0 ? deviceNames(config, kinds) : (later[args.length - 1] ?? []);
}
