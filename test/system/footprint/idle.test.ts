import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pipeInto } from '../../shell/support/client.js';
import { startDaemon } from '../../support/daemon.js';
import { ROOT } from '../../support/paths.js';
import { assertFallsQuiet } from '../../support/wake-ups.js';

describe('a daemon in idle mode', () => {
  it('never wakes, also after a game and a visit to its shell', async () => {
    const daemon = await startDaemon({
      config: readFileSync(path.join(ROOT, 'config/sim.toml'), 'utf8'),
      args: ['--web', '127.0.0.1:0'],
    });
    try {
      assert.match(await pipeInto(daemon.telnetPort, 'simon start\nmode idle\nsimon status\n'), /off/);
      await assertFallsQuiet(daemon.process.pid);
    } finally {
      await daemon.stop();
    }
  });
});
