import assert from 'node:assert/strict';
import { recordWire } from '../support/events.js';
import { rig } from '../support/rig.js';

const RELAY = '[outputs.relay]\npin = "gpiochip0:1"\n';

describe('the devices, given another config', () => {
  let board, wire;
  beforeEach(async () => {
    board = await rig(RELAY);
    await board.run('set relay on');
    wire = recordWire(board, 'relay');
  });
  afterEach(() => board.close());

  it('do not touch a pin whose wiring is the same, and take its new settings', async () => {
    await board.apply(`[leds.new]\n${RELAY}max_on = "1s"`);
    assert.deepEqual(wire, []);
    assert.equal((await board.run('set new on')).data.value, 1);
    await board.advance(2000);
    assert.deepEqual(wire, ['1000:0']);
  });

  it('leave a dropped output safe', async () => {
    await board.apply('');
    assert.deepEqual(wire, ['0:0']);
    await assert.rejects(board.run('get relay'), /no device "relay"/);
  });

  it('open a device afresh when its wiring has changed', async () => {
    await board.apply(`${RELAY}active_low = true`);
    assert.equal((await board.run('get relay')).data.value, 0);
    assert.equal((await board.run('set relay on')).data.value, 1);
  });

  it('stay as they were if new hardware cannot be opened, and name each failure', async () => {
    board.simulator.unplug('x');
    board.simulator.unplug('y');
    const other = recordWire(board, 'pump');
    const applying = board.apply('[leds.x]\n[inputs.y]\n[outputs.pump]\ninitial = "on"');
    await assert.rejects(applying, /pinlane.toml:1: leds.x: .*unplugged.*\n.*pinlane.toml:2: inputs.y: /);
    assert.deepEqual([wire, other], [[], []]);
    assert.equal((await board.run('list')).data.length, 1);
  });

  it('point a group at the LED that replaced one of its own', async () => {
    await board.apply('[leds.a]\n[groups.g]\nleds = ["a"]');
    await board.apply('[leds.a]\npin = "gpiochip0:2"\n[groups.g]\nleds = ["a"]');
    await board.run('set g on');
    assert.equal(board.simulator.value('a'), 1);
  });
});
