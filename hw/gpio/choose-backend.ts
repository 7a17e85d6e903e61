import { existsSync } from 'node:fs';
import { HardwareError } from '../driver.js';
import type { PinSource } from '../driver.js';
import { mayWrite } from '../system/permission.js';
import type { Line } from './line.js';
import { loadOnoff } from './onoff.js';

/** What a line's choice depends on. Each is asked only if it matters, as loading onoff takes time. */
export interface Facts {
  hasSysfs(): boolean;
  hasOnoff(): boolean;
  hasCdev(): boolean;
  /** sysfs is denied to us and the character device is not. */
  onlyCdevPermitted(): boolean;
}

export function factsAbout(root: string, { chip, number }: Line): Facts {
  const control = `${root}/sys/class/gpio`;
  return {
    hasSysfs: () => number !== undefined,
    hasOnoff: () => !(loadOnoff() instanceof Error),
    hasCdev: () => existsSync(chip.node),
    onlyCdevPermitted: () =>
      !mayWrite(`${control}/export`) && !existsSync(`${control}/gpio${number}`) && mayWrite(chip.node),
  };
}

/** `auto` is sysfs where it exists and can do what the line asks, else the character device. */
export function chooseBackend(where: string, source: PinSource, facts: Facts): 'sysfs' | 'cdev' {
  const obstacle = source.backend === 'cdev' ? undefined : obstacleToSysfs(source, facts);
  if (source.backend === 'sysfs') {
    if (!obstacle) return 'sysfs';
    throw new HardwareError(`${where} cannot use sysfs: ${obstacle}. Set backend = "auto" or "cdev".`);
  }
  if (source.backend === 'auto' && !obstacle && !facts.onlyCdevPermitted()) return 'sysfs';
  if (facts.hasCdev()) return 'cdev';
  throw new HardwareError(
    `${where} needs the GPIO character device${obstacle ? ` (${obstacle})` : ''}, which is not in /dev. ` +
      'Use Linux 5.10 or later with CONFIG_GPIO_CDEV; under systemd, turn PrivateDevices off.',
  );
}

function obstacleToSysfs({ pull, drive }: PinSource, facts: Facts): string | undefined {
  if (pull) return `sysfs cannot set pull = "${pull}"`;
  if (drive && drive !== 'push-pull') return `sysfs cannot set drive = "${drive}"`;
  if (!facts.hasSysfs()) return 'this kernel does not offer the line in /sys/class/gpio';
  if (!facts.hasOnoff()) return 'the onoff package is missing, or its addon was not compiled (`npm rebuild epoll`)';
  return undefined;
}
