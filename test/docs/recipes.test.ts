import assert from 'node:assert/strict';
import { simulate } from '../../src/daemon/scripting/index.js';
import { blocksOf } from '../support/manual.js';

const [doorbell, door, stairs, pump] = blocksOf('docs/start/recipes.md', 'toml').map(({ code }) => code);

describe('docs/start/recipes.md', () => {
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

  it('has a pump that runs for five minutes, stops when told, and rests in between', async () => {
    board = await simulate({ config: pump });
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
  });
});
