import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { lock, LockedError } from '../../hw/system/process-lock.js';

/** Where a folder really is, or will be once it has been made. */
function realPath(folder: string): string {
  return existsSync(folder) ? realpathSync(folder) : path.join(realPath(path.dirname(folder)), path.basename(folder));
}

/** Keeps every other pinlane out of a state folder, until this process ends. */
export async function lockStateDir(stateDir: string): Promise<void> {
  try {
    await lock(`folder ${realPath(path.resolve(stateDir))}`);
  } catch (cause) {
    if (!(cause instanceof LockedError)) throw cause;
    throw new Error(
      `Another pinlane daemon${cause.holder} is using the state folder ${stateDir}. Stop it ("sudo systemctl stop ` +
        'pinlane" if it is the service), or give this one its own --state-dir and --socket.',
      { cause },
    );
  }
}
