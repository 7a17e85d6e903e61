import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pipeInto } from '../../shell/support/client.js';
import { startDaemon } from '../../support/daemon.js';
import { eventually } from '../../support/eventually.js';
import { ROOT } from '../../support/paths.js';

const QUIET_MS = 5000;

/** How often any thread of the process has been put on a processor. */
function wakeUps(pid) {
  const status = readdirSync(`/proc/${pid}/task`).map((id) => readFileSync(`/proc/${pid}/task/${id}/status`, 'utf8'));
  return [...status.join('').matchAll(/ctxt_switches:\s+(\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
}

describe('a daemon in idle mode', () => {
  it('never wakes, also after a game and a visit to its shell', async () => {
    const daemon = await startDaemon({
      config: readFileSync(path.join(ROOT, 'config/sim.toml'), 'utf8'),
      args: ['--web', '127.0.0.1:0'],
    });
    try {
      assert.match(await pipeInto(daemon.telnetPort, 'simon start\nmode idle\nsimon status\n'), /off/);
      // V8 tidies its heap a few times after a burst of work, so the first stretches may not be quiet.
      const quiet = async () => {
        const before = wakeUps(daemon.process.pid);
        await delay(QUIET_MS);
        assert.equal(wakeUps(daemon.process.pid), before);
        return true;
      };
      await eventually(quiet, `${QUIET_MS} ms without a wake-up`, 90_000);
    } finally {
      await daemon.stop();
    }
  });
});
