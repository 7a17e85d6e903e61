// New files in /sys and /dev belong to root until udev has run, which can take seconds on a small board.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { errorCode } from '../../src/text/error-message.js';
import { HardwareError } from '../driver.js';
import { tryReadAttribute } from './attributes.js';
import type { Machine } from './machine.js';

const RETRY_MS = 20;

/** Repeats `action` while a file that it opens is denied to us, without blocking, up to the host's deadline. */
export async function whenPermitted<T>(machine: Pick<Machine, 'permissionWaitMs'>, action: () => T): Promise<T> {
  const deadlineMs = performance.now() + machine.permissionWaitMs;
  for (;;) {
    try {
      return action();
    } catch (cause) {
      const { path, syscall } = cause as NodeJS.ErrnoException;
      if (!['EACCES', 'EPERM'].includes(errorCode(cause) ?? '') || syscall !== 'open' || !path) throw cause;
      if (performance.now() >= deadlineMs) throw new HardwareError(describeDenial(path), { cause });
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Resolves once `file` is ours, or udev has nothing left to do that could make it so. */
export async function untilHandedOver({ root, permissionWaitMs }: Machine, file: string): Promise<void> {
  const deadlineMs = performance.now() + permissionWaitMs;
  while (!mayWrite(file) && existsSync(`${root}/run/udev/queue`) && performance.now() < deadlineMs) {
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

export function mayWrite(file: string): boolean {
  try {
    accessSync(file, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Names the file, its group and ours, and the fix. */
export function describeDenial(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) return `No permission to use ${file}. Run \`pinlane doctor\`.`;
  const user = nameOf('/etc/passwd', process.geteuid?.() ?? 0);
  const ours = process.getgroups?.() ?? [];
  const group = nameOf('/etc/group', stats.gid);
  const fix =
    stats.gid === 0 || (stats.mode & 0o060) === 0 || ours.includes(stats.gid)
      ? "Install pinlane's udev rules, which deploy/install.sh does, and run `udevadm trigger`"
      : `Run \`sudo usermod -aG ${group} ${user}\` and log in again`;
  return (
    `No permission to use ${file}: its group is ${group} (mode ${(stats.mode & 0o777).toString(8)}), ` +
    `and user ${user} is in ${ours.map((id) => nameOf('/etc/group', id)).join(', ')}. ${fix}.`
  );
}

function nameOf(database: string, id: number): string {
  const entries = (tryReadAttribute(database) ?? '').split('\n').map((line) => line.split(':'));
  return entries.find((fields) => fields[2] === String(id))?.[0] ?? String(id);
}
