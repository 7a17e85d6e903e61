import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { bench, BUTTONS, pump, rule } from './bench.js';

const KEEP = 'initial = "keep"\nsafe = "keep"';

describe('an output that is on for a time', () => {
  it('answers at once, says what is left, and goes off on time', async () => {
    const board = await bench(pump());
    assert.equal((await board.run('set pump on for 1.5 s')).text, 'pump on (off in 1.5s)');
    await board.advance(500);
    assert.equal((await board.run('get pump')).data.offInMs, 1000);
    await board.advance(5000);
    assert.deepEqual(board.edges, ['0 pump 1', '1500 pump 0']);
  });

  it('is extended by a repeat with no gap, and made lasting by a plain "on"', async () => {
    const board = await bench(pump());
    for (const line of ['set pump on for 1s', 'set pump on for 1s']) {
      await board.run(line);
      await board.advance(800);
    }
    await board.advance(400);
    for (const line of ['set pump on for 1s', 'set pump on']) await board.run(line);
    await board.advance(5000);
    assert.deepEqual(board.edges, ['0 pump 1', '1800 pump 0', '2000 pump 1']);
  });

  it('keeps its deadline through a reload', async () => {
    const board = await bench(pump());
    await board.run('set pump on for 1s');
    await board.advance(600);
    await board.apply(pump('max_on = "1h"'));
    await board.advance(5000);
    assert.deepEqual(board.edges, ['0 pump 1', '1000 pump 0']);
  });

  it('may be an LED, at any level', async () => {
    const board = await bench('[leds.lamp]');
    await board.run('set lamp 40% for 1s');
    await board.advance(5000);
    assert.deepEqual(board.edges, ['0 lamp 0.4', '1000 lamp 0']);
  });

  it('is refused, with the right form, for anything else', async () => {
    const board = await bench(BUTTONS + pump('max_on = "1s"'));
    await assert.rejects(board.run('set pump on for 2s'), /may be on for 1s at most/);
    await assert.rejects(board.run('set pump on for 2'), /Give it a unit/);
    await assert.rejects(board.run('set start on for 1s'), /start is a button/);
    for (const line of ['set pump off for 1s', 'set pump on 1s', 'set pump on for']) {
      await assert.rejects(board.run(line), /Write it like: set pump on for 30s/);
    }
  });

  for (const [how, end] of Object.entries({
    'a stop': (board) => board.close(),
    'a reload that drops it': (board) => board.apply(''),
    'a reload that rewires it': (board) => board.apply(pump(KEEP, 2)),
  })) {
    it(`goes off at ${how}, although it is to be kept`, async () => {
      for (const [more, line] of [
        ['', 'pulse pump 1h'],
        ['', 'set pump on for 1h'],
        ['max_on = "1h"', 'set pump on'],
      ]) {
        const board = await bench(pump(`${KEEP}\n${more}`));
        const task = board.start(line);
        await board.advance(10);
        await end(board);
        await board.advance(0);
        assert.deepEqual(board.edges, ['0 pump 1', '10 pump 0']);
        assert.match(task.status, /done|killed/);
      }
    });
  }

  it('clicks no relay for a time that is no number, or none', async () => {
    const board = await bench(`${pump()}[buzzers.horn]\n[buttons.bell]`);
    const { devices, scheduler } = board;
    for (const ms of [undefined, NaN, '500']) {
      assert.throws(() => devices.output('pump').pulse(ms), /pump.pulse\(\) needs a number of milliseconds/);
      assert.throws(() => devices.buzzer('horn').beep(440, ms), /needs a number of milliseconds/);
      assert.throws(() => devices.button('bell').press(ms ?? NaN), /needs a number of milliseconds/);
    }
    const task = scheduler.spawn(() => devices.output('pump').pulse(0));
    await board.advance(1);
    assert.deepEqual([board.edges, task.status], [[], 'done']);
  });

  it("goes off at once if a script's pulse is killed", async () => {
    const board = await bench(pump('max_on = "1h"'));
    assert.throws(() => [...board.devices.output('pump').pulse(Infinity)], /may be on for 1h at most/);
    const task = board.scheduler.spawn(() => board.devices.output('pump').pulse(60_000));
    await board.advance(10);
    task.kill();
    await board.advance(0);
    assert.deepEqual(board.edges, ['0 pump 1', '10 pump 0']);
  });
});

describe('max_on', () => {
  it('counts pulses with no rest between them as one, and drops those that are queued', async () => {
    const board = await bench(BUTTONS + pump('max_on = "1.8s"') + rule('start.press', ['pulse pump 500ms']));
    for (let press = 0; press < 20; press++) await board.tap('start');
    await board.advance(20_000);
    assert.equal(board.edges.at(-1), '1810 pump 0');
    assert.match(board.logged().join('\n'), /pump has been on for its max_on of 1.8s[^]*queued is dropped/);
  });

  it('begins anew only after a rest of 100 ms', async () => {
    const board = await bench(pump('max_on = "1s"'));
    await board.run('set pump on');
    await board.advance(1099);
    await assert.rejects(board.run('set pump on'), /has been on for its max_on, and rests for another 1ms/);
    await board.advance(1);
    await board.run('set pump on');
    await board.advance(5000);
    assert.deepEqual(board.edges, ['0 pump 1', '1000 pump 0', '1100 pump 1', '2100 pump 0']);
  });

  it('runs on through reloads, even one that opens the line afresh', async () => {
    const board = await bench(pump('max_on = "1s"\ninitial = "on"'));
    await board.advance(400);
    await board.apply(`[leds.new]\n${pump('max_on = "1s"\ninitial = "on"')}`);
    await board.advance(400);
    await board.apply(pump('max_on = "1s"\ninitial = "on"\nbackend = "cdev"'));
    await board.advance(5000);
    assert.equal(board.edges.at(-1), '1000 pump 0');
  });

  it('switches off before it logs', async () => {
    const board = await bench(pump('max_on = "1s"\ninitial = "on"'));
    const levels = [];
    board.host.logs.addSink(() => levels.push(board.simulator.value('pump')));
    await board.advance(2000);
    assert.deepEqual(levels, [0]);
  });

  it('holds in a flood of edges', async () => {
    const board = await bench(`[inputs.meter]\n${pump('max_on = "1s"\ninitial = "on"')}`);
    const { simulator, scheduler } = board;
    board.devices.get('meter').events.connect('change', () => scheduler.clock.jumpTo(scheduler.now() + 1));
    for (let edge = 1; edge <= 10_000; edge++) simulator.drive('meter', edge % 2);
    await board.advance(20_000);
    assert.deepEqual(board.edges, ['1024 pump 0']);
  });
});

describe('min_off', () => {
  it('holds although a reload drops the output and the next brings it back', async () => {
    const board = await bench(pump('min_off = "3m"'));
    await board.run('set pump on');
    for (const toml of ['', pump('min_off = "3m"')]) await board.apply(toml);
    await assert.rejects(board.run('set pump on'), /rests for another 3m/);
  });

  it('refuses an "on" of any form during the rest, with the time left', async () => {
    const board = await bench(pump('min_off = "3m"'));
    await board.run('pulse pump 1s');
    await board.advance(60_000);
    for (const line of ['set pump on', 'toggle pump', 'pulse pump 1s', 'set pump on for 1s']) {
      await assert.rejects(board.run(line), /pump is in its min_off, and rests for another 2m/);
    }
    assert.throws(() => board.devices.output('pump').set(true), /min_off/);
    assert.equal((await board.run('set pump off')).text, 'pump off (rests for 2m)');
    await board.advance(120_000);
    await board.run('set pump on');
    assert.deepEqual(board.edges, ['0 pump 1', '1000 pump 0', '181000 pump 1']);
  });
});

describe('an output whose hardware returns in a stall, after its deadline', () => {
  it('is not switched on again', async () => {
    const board = await bench(pump());
    const { simulator } = board;
    await board.run('set pump on for 1s');
    simulator.unplug('pump');
    await assert.rejects(board.run('set pump on for 1s'));
    simulator.plug('pump');
    const open = simulator.openOutput.bind(simulator);
    simulator.openOutput = (...args) => {
      board.scheduler.clock.jumpTo(2000);
      return open(...args);
    };
    const writes = [];
    simulator.onWrite((name, value) => writes.push(value));
    await board.advance(250);
    await turn();
    assert.deepEqual(writes.slice(0, 1), [0]);
  });
});
