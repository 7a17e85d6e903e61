// Whether a line is exported to sysfs, and by whom.
import { existsSync } from 'node:fs';
import { listFolder } from '../system/attributes.js';
import { exportKey } from '../system/export.js';
import { attempt } from '../system/failure.js';
import type { Machine } from '../system/machine.js';
import type { ExportEntry } from '../system/ledger.js';
import { lineInfo, withChip } from './cdev-calls.js';
import type { Line } from './line.js';

/** The line's folder, while it is exported. That is `gpioN`, unless the chip's driver names its lines. */
export function exportedFolder(root: string, { chip, offset, number }: Omit<Line, 'where'>): string | undefined {
  if (number === undefined) return undefined;
  const numbered = `${root}/sys/class/gpio/gpio${number}`;
  if (existsSync(numbered)) return numbered;
  // Only the character device tells a line's name, and asking it loads koffi, so there must be a reason.
  const named = listFolder(`${chip.device}/gpio`, /^(?!gpio(chip)?\d+$)/);
  if (named.length === 0) return undefined;
  const name = attempt(() => withChip(chip.node, (fd) => lineInfo(fd, offset).name));
  return name && named.includes(name) ? `${chip.device}/gpio/${name}` : undefined;
}

/** What an earlier run noted when it used the line through sysfs. */
export function earlierExport({ root, ledger }: Machine, { number, where }: Line): ExportEntry | undefined {
  return number === undefined ? undefined : ledger.find(exportKey(`${root}/sys/class/gpio`, number), where);
}

/** If so, the character device cannot have it. */
export function isExportedByOthers(machine: Machine, line: Line): boolean {
  return exportedFolder(machine.root, line) !== undefined && (earlierExport(machine, line)?.adopted ?? true);
}
