// A look at the machine's GPIO that changes nothing, for `pinlane pins` and `pinlane doctor`.
import { existsSync } from 'node:fs';
import { errorCode, errorMessage } from '../src/text/error-message.js';
import type { Level } from './driver.js';
import { FLAG } from './gpio/cdev-abi.js';
import { lineInfo, withChip } from './gpio/cdev-calls.js';
import type { GpioChip } from './gpio/chips.js';
import { exportedFolder } from './gpio/exported.js';
import { hasOnoff, NO_ONOFF } from './gpio/onoff.js';
import { loadLibc } from './libc.js';
import { tryReadAttribute } from './system/attributes.js';
import { attempt, failure } from './system/failure.js';
import { describeDenial, mayWrite } from './system/permission.js';

export interface LineReport {
  readonly offset: number;
  readonly name?: string;
  /** Absent, like `direction`, if the character device is denied to us and the line is not exported. */
  readonly used?: boolean;
  readonly consumer?: string;
  readonly direction?: 'in' | 'out';
  /** Physical. Known for exported lines only: requesting a free one could take it from its other function. */
  readonly level?: Level;
}

export interface BackendReport {
  readonly backend: 'sysfs' | 'cdev';
  /** Whether the kernel has it. */
  readonly present: boolean;
  /** What keeps us from using it, and the fix. */
  readonly problem?: string;
}

export function listLines(chip: GpioChip, root = ''): LineReport[] {
  const unknown = Array.from({ length: chip.lines }, (_, offset): LineReport => ({ offset }));
  const lines = attempt(() => withChip(chip.node, (fd) => unknown.map(({ offset }) => askChip(fd, offset)))) ?? unknown;
  const { base } = chip;
  if (base === undefined) return lines;
  return lines.map((line) => {
    const folder = exportedFolder(root, { chip, offset: line.offset, number: base + line.offset });
    return folder ? { ...line, consumer: line.consumer ?? 'sysfs', ...askSysfs(folder) } : line;
  });
}

export function probeBackends(chips: readonly GpioChip[], root = ''): BackendReport[] {
  const control = `${root}/sys/class/gpio/export`;
  const nodes = chips.map(({ node }) => node).filter(existsSync);
  return [
    {
      backend: 'sysfs',
      present: existsSync(control),
      problem: existsSync(control) ? sysfsProblem(control) : undefined,
    },
    { backend: 'cdev', present: nodes.length > 0, problem: nodes.map(cdevProblem).find(Boolean) },
  ];
}

function askChip(fd: number, offset: number): LineReport {
  const { name, consumer, flags } = lineInfo(fd, offset);
  const direction = flags & FLAG.OUTPUT ? 'out' : 'in';
  return { offset, name: name || undefined, consumer: consumer || undefined, used: !!(flags & FLAG.USED), direction };
}

function askSysfs(folder: string): Partial<LineReport> {
  const value = tryReadAttribute(`${folder}/value`);
  if (value === undefined) return {};
  const level = (Number(value) ^ Number(tryReadAttribute(`${folder}/active_low`))) as Level;
  const direction = tryReadAttribute(`${folder}/direction`) === 'out' ? 'out' : 'in';
  return { used: true, direction, level };
}

function sysfsProblem(control: string): string | undefined {
  if (!hasOnoff()) {
    return `Only lines that are exported already can use it, and their inputs are polled, as ${NO_ONOFF}.`;
  }
  return mayWrite(control) ? undefined : describeDenial(control);
}

function cdevProblem(node: string): string | undefined {
  try {
    loadLibc();
    withChip(node, (fd) => lineInfo(fd, 0));
    return undefined;
  } catch (error) {
    const code = errorCode(error);
    if (code === 'EACCES' || code === 'EPERM') return describeDenial(node);
    if (code === 'EINVAL')
      return `${node} is too old: it needs Linux 5.10 or later. Until then, backend = "auto" uses sysfs.`;
    return code ? failure(node, error).message : errorMessage(error);
  }
}
