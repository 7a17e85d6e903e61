import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { simulate } from '../../src/daemon/scripting/index.js';
import { ROOT } from '../support/paths.js';

describe('docs/reference/outputs.md', () => {
  it('has a pump that runs for five minutes, stops when told, and rests in between', async () => {
    const [, config] = /^```toml\n([^]*?)^```$/m.exec(readFileSync(path.join(ROOT, 'docs/reference/outputs.md'), 'utf8'));
    const board = await simulate({ config });
    for (const [name, minutes] of [
      ['start', 6],
      ['start', 3],
      ['start', 1],
      ['stop', 10],
    ]) {
      await board.press(name, 0);
      await board.advance(minutes * 60_000);
    }
    assert.deepEqual(board.history('pump').flat(), [0, 1, 300_000, 0, 540_000, 1, 600_000, 0]);
    await board.close();
  });
});
