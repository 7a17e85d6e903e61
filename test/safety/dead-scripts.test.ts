import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { shellRig } from '../shell/support/shell-rig.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';
import { bench, pump } from './bench.js';

const DEVICES = `${pump()}[leds.lamp]\n[groups.row]\nleds = ["lamp"]\n`;

describe('a script that has ended', () => {
  /** Its argument is left in `globalThis.kept`, as an async helper would keep it. */
  async function start(body = 'yield* sleep(Infinity);') {
    const file = path.join(scratchFolder(), 's.js');
    const head = 'export default function* (tools) { globalThis.kept = tools; const { devices, sleep } = tools;';
    writeFileSync(file, `${head}\n${body}\n}`);
    const board = await bench(`${DEVICES}[scripts.s]\nfile = "${file}"`);
    await board.advance(0);
    return board;
  }
  afterEach(() => delete globalThis.kept);

  const ends = {
    'is removed': (board) => board.apply(DEVICES),
    'is killed': (board) => board.run(`kill ${board.scheduler.tasks().findLast(({ name }) => name === 'script s').id}`),
  };
  for (const [how, end] of Object.entries(ends)) {
    it(`cannot use a device, by any way, once it ${how}`, async () => {
      const board = await start();
      const { devices, run } = globalThis.kept;
      const [taken, layer] = [devices.output('pump'), devices.led('lamp').layer('mine', 5)];
      await end(board);
      await board.advance(0);
      for (const use of [
        () => taken.set(true),
        () => taken.pulse(100),
        () => devices.find('pump').toggle(),
        () => devices.all()[0].set(true),
        () => devices.group('row').leds[0].set(1),
        () => run('set pump on').next(),
      ]) {
        assert.throws(use, /The script s has ended/);
      }
      layer.set(1);
      assert.deepEqual([board.edges, taken.value], [[], 0]);
    });

    it(`loses an interval that it set after an await, once it ${how}`, async () => {
      const board = await start(`
        const pump = devices.output('pump');
        Promise.resolve().then(() => (tools.timer = setInterval(() => pump.set(true), 1)));
        yield* sleep(Infinity);`);
      await eventually(() => board.simulator.value('pump'));
      await end(board);
      await board.run('set pump off');
      await eventually(() => globalThis.kept.timer._destroyed);
      assert.equal(board.simulator.value('pump'), 0);
    });
  }

  it('may still end its own "on", but not that of another', async () => {
    for (const [isOwn, method] of [
      [true, 'set'],
      [true, 'toggle'],
      [false, 'set'],
    ]) {
      const board = await start("devices.output('pump').set(true); yield* sleep(Infinity);");
      await board.apply(DEVICES);
      if (!isOwn) await board.run('set pump on');
      const off = () => globalThis.kept.devices.output('pump')[method](false);
      if (isOwn) off();
      else assert.throws(off, /has ended/);
      assert.equal(board.simulator.value('pump'), isOwn ? 0 : 1);
    }
  });

  it('lets its top-level tasks clean up', async () => {
    const board = await start(`
      tools.scheduler.spawn(function* () {
        try { devices.led('lamp').set(1); yield* sleep(Infinity); } finally { devices.led('lamp').set(0); }
      });
      yield* sleep(Infinity);`);
    await board.apply(DEVICES);
    await board.advance(0);
    assert.deepEqual(board.edges, ['0 lamp 1', '0 lamp 0']);
  });

  it('has 2 s for a "finally", after which what it has on goes off', async () => {
    const board = await start(`
      try { yield* sleep(Infinity); } finally { for (;;) { yield* sleep(900); yield* tools.run('set pump on'); } }`);
    await board.apply(DEVICES);
    await board.advance(10_000);
    assert.deepEqual(board.edges, ['900 pump 1', '2000 pump 0']);
    assert.match(board.errors.splice(0).join(), /has ended/);
  });

  it('by returning keeps its devices, for its exported functions, until it is removed', async () => {
    const board = await start('');
    globalThis.kept.devices.led('lamp').set(1);
    await board.apply(DEVICES);
    assert.throws(() => globalThis.kept.devices.led('lamp').set(0), /has ended/);
  });
});

describe('a shell that has ended', () => {
  afterEach(() => delete globalThis.kept);

  it('leaves its JavaScript no hold on any device', async () => {
    const { pipe, noShells, simulator } = await shellRig();
    await pipe('= globalThis.kept = [relay, devices.output("relay"), command]; 0\n');
    await noShells();
    const [byName, fromDevices, command] = globalThis.kept;
    for (const use of [() => byName.set(true), () => fromDevices.set(true), () => command('set relay on').next()]) {
      assert.throws(use, /The shell has ended/);
    }
    assert.equal(simulator.value('relay'), 0);
  });
});
