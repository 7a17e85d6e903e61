import assert from 'node:assert/strict';
import { rig } from '../support/rig.js';

describe('a buzzer', () => {
  it('refuses a tone below 1 Hz, which would be a fault on a real chip', async () => {
    const board = await rig('[buzzers.beeper]');
    await assert.rejects(board.run('tone beeper 0.5'), /"0.5" is not a pitch. Give hertz, from 1 to 20000/);
    assert.throws(() => board.devices.get('beeper').tone(0.5), /takes 1 to 20000 Hz/);
    await board.close();
  });
});
