import assert from 'node:assert/strict';
import { recordEvents } from '../support/events.js';
import { rig } from '../support/rig.js';

async function pulses(board, count, periodMs) {
  for (let edge = 0; edge < 2 * count; edge++) {
    board.simulator.drive('meter', edge % 2 ? 0 : 1);
    await board.advance(periodMs / 2);
  }
}

describe('an input', () => {
  let board;
  beforeEach(async () => (board = await rig('[inputs.meter]\npin = "gpiochip0:1"')));
  afterEach(() => board.close());

  it('reports each change at its own time', async () => {
    const events = recordEvents(board);
    await pulses(board, 1, 2);
    assert.deepEqual(events, ['0 meter change 1', '1 meter change 0']);
  });

  it('gives count and frequency, and 0 Hz once the pulses have stopped', async () => {
    await pulses(board, 120, 20);
    const { edges, lost, count, frequency } = (await board.run('get meter')).data;
    assert.deepEqual({ edges, lost, count, frequency }, { edges: 240, lost: 0, count: 120, frequency: 50 });
    await board.advance(1500);
    assert.equal(board.devices.input('meter').frequency, 0);
  });

  it('measures pulses slower than one a second', async () => {
    await pulses(board, 3, 10_000);
    assert.equal(board.devices.input('meter').frequency, 0.1);
  });

  it('accounts for every edge and pulse of a flood that overflows the queue', async () => {
    for (let edge = 0; edge < 200_001; edge++) board.simulator.drive('meter', edge % 2 ? 0 : 1);
    await board.advance(1);
    const { edges, lost, count, value } = board.devices.input('meter');
    assert.ok(lost > 0);
    assert.deepEqual([edges + lost, count, value], [200_001, 100_001, 1]);
  });
});
