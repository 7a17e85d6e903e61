import assert from 'node:assert/strict';
import { HardwareError } from '../../hw/driver.js';
import { eventually } from '../support/eventually.js';
import { pinSource, tidy } from './rig.js';

const GPIO = { inputs: true, outputs: true, polarities: [false, true], seesEveryPulse: true, dimmable: false };

/**
 * What every back end promises. `setUp()` gives a running `rig`, fresh `hardware` on its clock, and
 * `wire(name, activeLow)`: the `pin` or else the `source` of device `a` or `b`, with `drive(level)` and `level()`, in
 * logical levels. `traits` say how it differs from a GPIO line with an interrupt.
 */
export function keepsTheDriverContract(backend, setUp, traits = {}) {
  const { inputs, outputs, polarities, seesEveryPulse, dimmable } = { ...GPIO, ...traits };
  const itIf = (applies) => (applies ? it : () => {});
  const [asInput, asOutput] = [itIf(inputs), itIf(outputs)];

  describe(`the driver contract, on ${backend}`, () => {
    let rig, hardware, wire;

    beforeEach(async () => {
      ({ rig, hardware, wire } = await setUp());
      hardware = tidy(hardware);
    });

    afterEach(async () => {
      await rig.detachAll();
      await hardware.close();
    });

    const source = (name, settings = {}) => ({
      ...(wire(name).source ?? pinSource(wire(name).pin, backend)),
      ...settings,
    });

    /** Some of the kernel's drivers pass a level on a moment later. */
    async function assertShows(line, output, level) {
      await eventually(() => line.level() === level, `the wire to be at ${level}`);
      assert.equal(output.read(), level);
    }

    async function send(line, seen, levels) {
      for (const level of levels) {
        const before = seen.edges.length;
        line.drive(level);
        await eventually(() => seen.edges.length > before, 'the edge');
      }
    }

    for (const activeLow of polarities) {
      describe(activeLow ? 'active low' : 'active high', () => {
        asInput('reads an input', async () => {
          const line = wire('a', activeLow);
          await line.drive(1);
          const input = await hardware.openInput('a', source('a', { activeLow }));
          assert.equal(input.read(), 1);
          await line.drive(0);
          assert.equal(input.read(), 0);
        });

        asInput('reports each edge once, and none for opening', async () => {
          const line = wire('a', activeLow);
          await line.drive(0);
          const seen = rig.record(await hardware.openInput('a', source('a', { activeLow })));
          await send(line, seen, [1, 0, 1, 0]);
          assert.deepEqual(seen.levels(), [1, 0, 1, 0]);
          assert.equal(seen.lost(), 0);
        });

        asOutput('opens an output at its initial level, then writes and reads it', async () => {
          for (const [name, initial] of Object.entries({ a: 0, b: 1 })) {
            const output = await hardware.openOutput(name, source(name, { activeLow }), initial);
            await assertShows(wire(name, activeLow), output, initial);
            output.write(1 - initial);
            await assertShows(wire(name, activeLow), output, 1 - initial);
          }
        });

        asOutput('moves no wire by claiming an output and giving it up again', async () => {
          const line = wire('a', activeLow);
          for (const level of [1, 0]) {
            await line.drive(level);
            const output = await hardware.openOutput('a', source('a', { activeLow, safe: 0 }));
            assert.equal(line.level(), level);
            output.close();
            assert.equal(line.level(), level);
          }
        });

        asOutput('keeps a level across a close and an open', async () => {
          const kept = source('a', { activeLow, safe: 'keep' });
          for (const level of [1, 0]) {
            (await hardware.openOutput('a', kept, level)).close();
            await eventually(() => wire('a', activeLow).level() === level, 'the level');
            const output = await hardware.openOutput('a', kept, 'keep');
            await assertShows(wire('a', activeLow), output, level);
            output.close();
          }
        });
      });
    }

    asInput('stamps an edge with the clock that it was given', async () => {
      const seen = rig.record(await hardware.openInput('a', source('a')));
      const beforeMs = rig.scheduler.now();
      await send(wire('a'), seen, [1]);
      const { timeMs } = seen.edges[0];
      assert.ok(timeMs >= beforeMs - 5 && timeMs <= rig.scheduler.now(), `${timeMs} is not just after ${beforeMs}`);
    });

    asInput('delivers an edge that came before the feed was attached', async () => {
      const input = await hardware.openInput('a', source('a'));
      wire('a').drive(1);
      const seen = rig.record(input);
      await eventually(() => seen.edges.length > 0);
      assert.deepEqual(seen.levels(), [1]);
    });

    asInput("ends a burst at the wire's level, and counts no more than was sent", async () => {
      const seen = rig.record(await hardware.openInput('a', source('a')));
      const line = wire('a');
      for (let edge = 1; edge <= 41; edge++) line.drive(edge % 2);
      await eventually(() => seen.levels().at(-1) === 1);
      assert.ok(seen.total() <= 41);
    });

    itIf(inputs && seesEveryPulse)('does not hide a pulse that was over before anyone could look', async () => {
      const seen = rig.record(await hardware.openInput('a', source('a')));
      for (const level of [1, 0]) {
        wire('a').drive(level);
        // The pulse must be wide enough for the kernel to see, which on the twin takes a timer tick.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
      }
      await eventually(() => seen.total() >= 2);
      assert.deepEqual([seen.total(), seen.levels().at(-1)], [2, 0]);
    });

    asInput('keeps two inputs apart, and one going when the other is closed', async () => {
      const a = await hardware.openInput('a', source('a'));
      const [seenA, seenB] = [rig.record(a), rig.record(await hardware.openInput('b', source('b')))];
      await send(wire('a'), seenA, [1]);
      await seenA.detach();
      a.close();
      wire('a').drive(0);
      await send(wire('b'), seenB, [1, 0]);
      assert.deepEqual([seenA.levels(), seenB.levels()], [[1], [1, 0]]);
    });

    asInput('follows an input that is polled', async () => {
      const seen = rig.record(await hardware.openInput('a', source('a', { pollMs: 5 })));
      await send(wire('a'), seen, [1, 0]);
      assert.deepEqual(seen.levels(), [1, 0]);
    });

    itIf(outputs && !dimmable)('turns a line fully on for any value above 0', async () => {
      const output = await hardware.openOutput('a', source('a'), 0);
      assert.equal(output.dimmable, false);
      for (const value of [0.01, true]) {
        output.write(0);
        output.write(value);
        await assertShows(wire('a'), output, 1);
      }
    });

    itIf(outputs && dimmable)('dims, in either polarity', async () => {
      for (const activeLow of polarities) {
        const output = await hardware.openOutput('a', source('a', { activeLow }), 0.25);
        await assertShows(wire('a', activeLow), output, 0.25);
        output.close();
      }
    });

    asOutput('starts off when there is no level to keep', async () => {
      assert.equal((await hardware.openOutput('b', source('b'), 'keep')).read(), 0);
    });

    asOutput('refuses a second claim, naming the first and leaving it alone', async () => {
      await hardware.openOutput('a', source('a'), 1);
      await assert.rejects(
        hardware.openOutput('a', source('a'), 0),
        (error) => error instanceof HardwareError && error.claimedBy === 'a',
      );
      await eventually(() => wire('a').level() === 1, 'the level');
    });

    itIf(inputs && outputs)('lets a line be closed twice, and used again in the other direction', async () => {
      const input = await hardware.openInput('a', source('a'));
      input.close();
      const output = await hardware.openOutput('a', source('a'), 1);
      input.close();
      assert.deepEqual([output.info.backend, output.read()], [backend, 1]);
    });
  });
}
