import assert from 'node:assert/strict';
import sinon from 'sinon';
import { recordWire } from '../support/events.js';
import { rig } from '../support/rig.js';

const relay = (extra = '') => `[outputs.relay]\npin = "gpiochip0:1"\n${extra}`;

describe('an output', () => {
  afterEach(() => sinon.restore());

  for (const [initial, safe, atStart, atStop] of [
    ['off', 'on', 0, 1],
    ['on', 'off', 1, 0],
    ['on', 'keep', 1, 1],
  ]) {
    it(`starts ${initial} and is left ${safe}`, async () => {
      const board = await rig(relay(`initial = "${initial}"\nsafe = "${safe}"`));
      assert.equal(board.simulator.value('relay'), atStart);
      await board.close();
      assert.equal(board.simulator.value('relay'), atStop);
    });
  }

  it('is safe before closing first waits, as an exit handler needs', async () => {
    const board = await rig(relay('initial = "on"'));
    void board.devices.close();
    assert.equal(board.simulator.value('relay'), 0);
    await board.close();
  });

  it('ends a pulse on time, or at once when killed', async () => {
    const board = await rig(relay());
    const wire = recordWire(board, 'relay');
    board.start('pulse relay 500ms');
    await board.advance(1000);
    const task = board.start('pulse relay 500ms');
    await board.advance(100);
    task.kill();
    await board.advance(1000);
    assert.deepEqual(wire, ['0:1', '500:0', '1000:1', '1100:0']);
    await board.close();
  });

  it('lets a later pulse or set take over from a pulse', async () => {
    const board = await rig(relay());
    board.start('pulse relay 500ms');
    await board.advance(400);
    board.start('pulse relay 500ms');
    await board.advance(400);
    assert.equal(board.simulator.value('relay'), 1);
    board.start('set relay on');
    await board.advance(5000);
    assert.equal(board.simulator.value('relay'), 1);
    await board.close();
  });

  it('goes off at its maximum on-time, which setting it again does not extend', async () => {
    const board = await rig(relay('max_on = "2s"'));
    const wire = recordWire(board, 'relay');
    board.start('set relay on');
    await board.advance(1500);
    board.start('set relay on');
    await board.advance(5000);
    assert.equal(wire.at(-1), '2000:0');
    assert.match(board.logged().at(-1), /max_on of 2s/);
    await assert.rejects(board.run('pulse relay 3s'), /may be on for 2s at most/);
    await board.close();
  });

  it('carries out a failed "off" when the hardware returns, but never a failed "on"', async () => {
    for (const [initial, asked] of [
      ['on', 'off'],
      ['off', 'on'],
    ]) {
      const board = await rig(relay(`initial = "${initial}"\n[leds.other]`));
      board.simulator.unplug('relay');
      await assert.rejects(board.run(`set relay ${asked}`), /relay cannot be switched: .*unplugged/);
      assert.equal((await board.run('set other on')).data.value, 1);
      board.simulator.plug('relay');
      await board.until(() => !board.devices.output('relay').fault);
      assert.equal(board.simulator.value('relay'), 0);
      await board.close();
    }
  });

  it('still ends a pulse if what would take over from it fails', async () => {
    for (const line of ['set relay on', 'pulse relay 1h']) {
      const board = await rig(relay());
      const first = board.scheduler.spawn(() => board.devices.output('relay').pulse(500));
      await board.advance(100);
      board.simulator.unplug('relay');
      await assert.rejects(board.run(line), /cannot be switched/);
      board.simulator.plug('relay');
      await board.until(() => first.status === 'done' && !board.devices.output('relay').fault);
      assert.equal(board.simulator.value('relay'), 0);
      await board.close();
    }
  });

  it('goes straight to its safe level if its hardware is back only at the stop', async () => {
    const board = await rig(relay('initial = "on"'));
    board.simulator.unplug('relay');
    await assert.rejects(board.run('set relay on'));
    board.simulator.plug('relay');
    const wire = recordWire(board, 'relay');
    await board.close();
    assert.deepEqual(new Set(wire), new Set(['0:0']));
  });

  it('has a task warned that forgets the yield* of a pulse, and refuses an event that it never fires', async () => {
    const board = await rig(relay());
    board.scheduler.onWarning = sinon.spy();
    board.scheduler.spawn(function* () {
      board.devices.output('relay').pulse(500);
    });
    await board.advance(1);
    assert.match(board.scheduler.onWarning.firstCall.args[0], /relay.pulse\(\) but never waited/);
    assert.throws(() => board.devices.output('relay').events.wait('changed'), /Did you mean "change"/);
    await board.close();
  });
});
