import assert from 'node:assert/strict';
import path from 'node:path';
import { replayFile } from '../../../src/cli/commands/replay.js';
import { Trace } from '../../../src/trace/trace.js';
import { startDaemon } from '../../support/daemon.js';
import { scratchFolder } from '../../support/paths.js';
import { padsConfig, SimonPlayer } from '../support/simon-player.js';
import { resetWires, wire } from '../support/wires.js';

describe('a game recorded on a real kernel', function () {
  this.timeout(600_000);

  it('replays on the simulator with the same outputs in the same order, bounce and all', async () => {
    const pads = [0, 1, 2, 3].map((line) => ({ led: wire(2, line), button: wire(2, 8 + line) }));
    const file = path.join(scratchFolder(), 'game.trace');
    const player = new SimonPlayer(pads);
    let daemon;
    try {
      // The character device reports every edge of a bounce, where sysfs merges them.
      const config = `board = "generic"\nbackend = "cdev"\n${padsConfig(pads)}`;
      daemon = await startDaemon({ config, args: ['--record', file], sim: false, readyWithinMs: 300_000 });
      await player.start();
      await player.playRounds(4);
      await player.lose();
      await player.awaitAttract();
      assert.match(daemon.output(), /Game lost with a score of 4/);
    } finally {
      player.close();
      await daemon?.stop();
      resetWires(...pads.map(({ button }) => button));
    }

    const entries = [...Trace.open(file).entries()];
    const count = (wanted) => entries.filter(({ type }) => type === wanted).length;
    assert.equal(count('edge'), player.edges);
    // The order is exact. The times are those of a guest that can stand still at any moment.
    const { difference, overtakes, notes, matched } = await replayFile({ file, tolerance: 2000 });
    assert.deepEqual([difference, overtakes, notes, matched], [undefined, 0, [], count('output')]);
  });
});
