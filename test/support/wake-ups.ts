import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { eventually } from './eventually.js';

const QUIET_MS = 5000;

/** How often any thread of the process has been put on a processor. */
function wakeUps(pid) {
  const status = readdirSync(`/proc/${pid}/task`).map((id) => readFileSync(`/proc/${pid}/task/${id}/status`, 'utf8'));
  return [...status.join('').matchAll(/ctxt_switches:\s+(\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
}

/** Rejects unless the process falls wholly quiet. V8 tidies its heap a few times after a burst of work, so not at once. */
export function assertFallsQuiet(pid) {
  const quiet = async () => {
    const before = wakeUps(pid);
    await delay(QUIET_MS);
    return wakeUps(pid) === before;
  };
  return eventually(quiet, `${QUIET_MS} ms without a wake-up`, 90_000);
}
