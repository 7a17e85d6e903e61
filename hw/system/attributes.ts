// The small text files of sysfs.
import { constants, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { attempt } from './failure.js';

export function readAttribute(file: string): string {
  return readFileSync(file, 'utf8').trimEnd();
}

export function tryReadAttribute(file: string): string | undefined {
  return attempt(() => readAttribute(file));
}

export function writeAttribute(file: string, value: string | number): void {
  // With O_CREAT, sysfs would report a missing file as a missing permission.
  writeFileSync(file, `${value}\n`, { flag: (constants.O_WRONLY | constants.O_TRUNC) as unknown as string });
}

/** The names in a folder that match, `x2` before `x10`. A missing folder has none. */
export function listFolder(folder: string, pattern = /./): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(10, '0'));
  const names = attempt(() => readdirSync(folder)) ?? [];
  return names.filter((name) => pattern.test(name)).sort((a, b) => (padded(a) < padded(b) ? -1 : 1));
}
