import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/paths.js';
import { rig } from '../support/rig.js';

const page = readFileSync(path.join(ROOT, 'docs/reference/devices.md'), 'utf8');
const lines = [...page.matchAll(/`((?:set|blink|pulse|effect|tone) (?:lamp|row|all|horn) [^`]*)`/g)].map(
  (found) => found[1],
);

describe('docs/reference/devices.md', () => {
  it('shows commands that work', async () => {
    assert.ok(lines.length >= 10);
    for (const line of lines) {
      const board = await rig(
        '[leds.lamp]\ninitial = "on"\n[leds.b]\n[groups.row]\nleds = ["lamp", "b"]\n[buzzers.horn]',
      );
      await board.run(line === 'effect lamp off' ? 'set lamp on' : 'set lamp off');
      let changes = 0;
      board.devices.events.connect(() => changes++);
      board.start(line);
      await board.advance(5000);
      assert.ok(changes > 0, `${line} changed nothing`);
      await board.close();
    }
  });
});
