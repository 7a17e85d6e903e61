import { existsSync } from 'node:fs';
import { HardwareError, type PinSource } from '../driver.js';
import { attempt } from '../system/failure.js';
import type { Machine } from '../system/machine.js';
import { mayWrite } from '../system/permission.js';
import { lineInfo, withChip } from './cdev-calls.js';
import { exportedFolder, isExportedByOthers } from './exported.js';
import type { Line } from './line.js';
import { hasOnoff, NO_ONOFF } from './onoff.js';

export type Direction = 'in' | 'out';

/** What a line's choice depends on. Each is asked only if it matters, as loading onoff or koffi takes time. */
export interface Facts {
  hasSysfs(): boolean;
  hasOnoff(): boolean;
  hasCdev(): boolean;
  /** It answers: the kernel is new enough, koffi loads, and we have the permission. */
  cdevWorks(): boolean;
  /** sysfs is denied to us and the character device is not. */
  onlyCdevPermitted(): boolean;
  exportedByOthers(): boolean;
}

export function factsAbout(machine: Machine, line: Line): Facts {
  const { root } = machine;
  const { chip, offset, number } = line;
  return {
    hasSysfs: () => number !== undefined,
    hasOnoff,
    hasCdev: () => existsSync(chip.node),
    cdevWorks: () => attempt(() => withChip(chip.node, (fd) => lineInfo(fd, offset))) !== undefined,
    onlyCdevPermitted: () =>
      !mayWrite(`${root}/sys/class/gpio/export`) && !exportedFolder(root, line) && mayWrite(chip.node),
    exportedByOthers: () => isExportedByOthers(machine, line),
  };
}

/**
 * With `auto`, an input prefers the character device, which loses no edge while the daemon is busy. An output prefers
 * sysfs, which keeps driving it when the daemon has gone.
 */
export function chooseBackend(where: string, source: PinSource, direction: Direction, facts: Facts): 'sysfs' | 'cdev' {
  if (source.backend === 'auto' && !needsCdev(source)) {
    // Nothing else can have such a line, so sysfs takes it even without onoff.
    if (facts.exportedByOthers()) return 'sysfs';
    if (direction === 'in' && facts.cdevWorks()) return 'cdev';
  }
  const obstacle = source.backend === 'cdev' ? undefined : (needsCdev(source) ?? obstacleToSysfs(facts));
  if (source.backend === 'sysfs') {
    if (!obstacle) return 'sysfs';
    throw new HardwareError(`${where} cannot use sysfs: ${obstacle}. Set backend = "auto".`);
  }
  if (source.backend === 'auto' && !obstacle && !facts.onlyCdevPermitted()) return 'sysfs';
  if (facts.hasCdev()) return 'cdev';
  throw new HardwareError(
    `${where} needs the GPIO character device${obstacle ? ` (${obstacle})` : ''}, which is not in /dev. ` +
      'Use Linux 5.10 or later with CONFIG_GPIO_CDEV; under systemd, turn PrivateDevices off.',
  );
}

function needsCdev({ pull, drive }: PinSource): string | undefined {
  if (pull) return `sysfs cannot set pull = "${pull}"`;
  return drive && drive !== 'push-pull' ? `sysfs cannot set drive = "${drive}"` : undefined;
}

function obstacleToSysfs(facts: Facts): string | undefined {
  if (!facts.hasSysfs()) return 'this kernel does not offer the line in /sys/class/gpio';
  return facts.hasOnoff() ? undefined : NO_ONOFF;
}
