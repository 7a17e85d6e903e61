// systemd before version 254 restarts at a fixed interval, which would keep a small board busy for as long as a cape
// is missing. So the daemon counts its failed starts, in the runtime folder that the unit keeps across restarts.
import path from 'node:path';
import { readFileSync, writeFileSync } from 'node:fs';
import { discard } from '../../storage/atomic-write.js';
import { backoffMs } from '../../timing/backoff.js';

/** The first wait is the unit's `RestartSec`. */
const RESTART = { firstMs: 3000, longestMs: 60_000 };

function countFile(): string | undefined {
  const { NOTIFY_SOCKET, RUNTIME_DIRECTORY } = process.env;
  return NOTIFY_SOCKET && RUNTIME_DIRECTORY ? path.join(RUNTIME_DIRECTORY, 'failed-starts') : undefined;
}

/** Counts this start as failed until `forgetFailedStarts`, and gives how long it should wait first. */
export function countStart(): number {
  const file = countFile();
  if (!file) return 0;
  let failed = 0;
  try {
    failed = readFileSync(file, { flag: 'a+' }).length;
    if (backoffMs(failed - 1, RESTART) < RESTART.longestMs) writeFileSync(file, '.', { flag: 'a' });
  } catch {
    // Then it only tries more often.
  }
  return Math.max(backoffMs(failed - 1, RESTART) - RESTART.firstMs, 0);
}

export function forgetFailedStarts(): void {
  const file = countFile();
  if (file) discard(file);
}
