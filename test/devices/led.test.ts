import assert from 'node:assert/strict';
import sinon from 'sinon';
import { Simulator } from '../../hw/simulator.js';
import { PRIORITY } from '../../src/devices/kinds/led/layer.js';
import { recordEvents, recordWire } from '../support/events.js';
import { rig } from '../support/rig.js';

const CONFIG = `
[leds.a]
[leds.b]
[leds.plain]
pin = "gpiochip0:1"
[leds.watched]
onboard = "usr0"
poll = "100ms"
[groups.pair]
leds = ["a", "b"]
`;

describe('an LED', () => {
  let board, wire;
  beforeEach(async () => {
    board = await rig(CONFIG);
    wire = recordWire(board, 'a');
  });
  afterEach(() => board.close());

  async function shows(line, forMs) {
    board.start(line);
    await board.advance(forMs);
    return wire.join(' ');
  }

  it('dims, or is fully on where it cannot', async () => {
    assert.equal((await board.run('set a 40%')).text, 'a 40%');
    assert.equal((await board.run('set plain 40%')).text, 'plain on');
    await assert.rejects(board.run('effect plain breathe'), /only on or off.*pwm/);
  });

  it('blinks until it is set', async () => {
    await shows('blink a 200ms', 350);
    assert.equal(await shows('set a 50%', 1000), '0:1 100:0 200:1 300:0 350:0.5');
  });

  it('does not drift in an hour of blinking', async () => {
    await shows('blink a 333ms', 333 * 10_000);
    assert.equal(wire.at(-1), '3330000:1');
  });

  it('beats twice, then rests', async () => {
    assert.equal(await shows('effect a heartbeat', 1200), '0:1 100:0 300:1 400:0 1200:1');
  });

  it('breathes up to full and down to nothing', async () => {
    await shows('effect a breathe 2s 1', 3000);
    const values = wire.map((write) => Number(write.split(':')[1]));
    const rising = values.slice(0, values.indexOf(1) + 1);
    assert.ok(rising.length > 15);
    assert.deepEqual(rising, [...rising].sort());
    assert.equal(values.at(-1), 0);
  });

  it('spells Morse with the standard gaps', async () => {
    assert.equal(await shows('effect a morse ae t', 5000), '0:1 120:0 240:1 600:0 960:1 1080:0 1920:1 2280:0');
  });

  it('plays a pattern as often as asked', async () => {
    assert.equal(await shows('effect a pattern on:10ms 20%:30ms 2', 500), '0:1 10:0.2 40:1 50:0.2 80:0');
  });

  it('shows what was beneath once an alert and a game have ended', async () => {
    await board.run('set a 30%');
    const game = board.devices.led('a').layer('game', PRIORITY.game);
    game.set(0.6);
    await shows('pulse a 100ms', 200);
    assert.match((await board.run('set a 10%')).text, /a 60% .*once game lets go/);
    game.release();
    assert.equal(wire.join(' '), '0:0.3 0:0.6 0:1 100:0.6 200:0.1');
  });

  it('takes up a covered blink in step', async () => {
    board.start('blink a 200ms');
    assert.equal(await shows('pulse a 350ms', 450), '0:1 350:0 400:1');
  });

  it('chases along a group', async () => {
    const events = recordEvents(board, ({ name, value }) => name !== 'pair' && value === 1);
    await shows('effect pair chase 100ms 2', 1000);
    assert.deepEqual(events, ['0 a change 1', '100 b change 1', '200 a change 1', '300 b change 1']);
  });

  it('lights every LED for a lamp test, then restores each', async () => {
    const values = () => ['a', 'b', 'plain'].map((name) => board.simulator.value(name));
    await board.run('set b 20%');
    await shows('effect all lamptest', 500);
    assert.deepEqual(values(), [1, 1, 1]);
    await board.advance(500);
    assert.deepEqual(values(), [0, 0.2, 0]);
  });

  it('reports a change made by something else, if watched', async () => {
    const events = recordEvents(board);
    board.simulator.drive('watched', 1);
    await board.advance(200);
    assert.deepEqual(events, ['0 watched change 1']);
  });

  it('refuses layers past the limit', () => {
    assert.throws(() => Array.from({ length: 64 }, () => board.devices.led('a').layer('x', 1)), /64 layers, the limit/);
  });
});

describe('an LED with kernel triggers', () => {
  let board, start;
  beforeEach(async () => {
    start = sinon.stub().resolves();
    const open = sinon.stub(Simulator.prototype, 'openOutput').callsFake(async function (...args) {
      return {
        ...(await open.wrappedMethod.apply(this, args)),
        triggers: { available: () => ['timer', 'mmc0'], start },
      };
    });
    board = await rig('[leds.a]\nonboard = "usr0"');
  });
  afterEach(() => {
    sinon.restore();
    return board.close();
  });

  it('leaves a steady blink to the kernel, again after each alert', async () => {
    const wire = recordWire(board, 'a');
    await board.run('blink a 200ms');
    await board.advance(1000);
    await board.run('pulse a 50ms');
    assert.deepEqual(wire, ['1000:1']);
    assert.deepEqual(start.args, Array(2).fill(['timer', { delay_on: '100', delay_off: '100' }]));
  });

  it('blinks by itself if the kernel will not', async () => {
    start.rejects(new Error('delay_on is not writable'));
    const wire = recordWire(board, 'a');
    await board.run('blink a 200ms');
    await board.advance(200);
    assert.deepEqual(wire, ['0:1', '100:0', '200:1']);
  });

  it('suggests a trigger for a misspelt one', async () => {
    await assert.rejects(board.run('effect a trigger mmc'), /no trigger "mmc".*Did you mean "mmc0"/);
  });
});
