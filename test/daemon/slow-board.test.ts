import assert from 'node:assert/strict';
import { eventually } from '../support/eventually.js';
import { rig } from '../support/rig.js';

const CONFIG = `
  [leds.a]
  [leds.b]
  [buttons.x]
  [buttons.y]
  [simon]
  pads = [{ led = "a", button = "x" }, { led = "b", button = "y" }]`;

describe('a turn that takes long', () => {
  const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);

  it("brings advice to break it up for a user's task, and none for Simon's", async () => {
    const board = await rig(CONFIG, { realTime: true });
    const warnings = [];
    board.scheduler.warn = (message) => warnings.push(message);
    const about = (name) => eventually(() => warnings.find((message) => message.startsWith(`Task ${name}`)));
    const stop = board.simulator.onWrite(dawdle);
    try {
      board.scheduler.spawn(
        function* () {
          dawdle();
        },
        { name: 'mine' },
      );
      assert.match(await about('mine'), /Break its work up/);
      assert.match(await about('simon'), /ms\. That task is pinlane's own: the board is slow/);
    } finally {
      stop();
      await board.close();
    }
  });
});
