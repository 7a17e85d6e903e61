import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { simulate } from '../../src/daemon/scripting/index.js';
import { ROOT } from '../support/paths.js';

const page = readFileSync(path.join(ROOT, 'docs/reference/rules.md'), 'utf8');
const [doorbell, door, stairs] = [...page.matchAll(/^```toml\n([^]*?)^```$/gm)].map((found) => found[1]);

describe('docs/reference/rules.md', () => {
  let board;
  afterEach(() => board.close());

  it('has a doorbell that chimes once for an impatient caller', async () => {
    board = await simulate({ config: doorbell });
    for (let press = 0; press < 3; press++) await board.run('press bell');
    await board.advance(1000);
    assert.deepEqual(board.history('chime').flat(), [0, 1, 500, 0]);
  });

  it('has a lamp that follows a door', async () => {
    board = await simulate({ config: door });
    for (const open of [true, false, true]) await board.drive('door', open);
    assert.deepEqual(board.history('lamp').flat(), [0, 1, 0, 0, 0, 1]);
  });

  it('has a stair light that does not blink at a second press', async () => {
    board = await simulate({ config: stairs });
    await board.press('landing');
    await board.advance(900);
    await board.press('landing');
    await board.advance(600_000);
    assert.deepEqual(board.history('stairs').flat(), [0, 1, 121_000, 0]);
  });
});
