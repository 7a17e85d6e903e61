import assert from 'node:assert/strict';
import { simulate } from '../../src/daemon/scripting/index.js';

const config = '[buttons.bell]\ndebounce = "10ms"\n[outputs.relay]\n';

describe('simulate', () => {
  it("runs the config's rules, with the wire's debounce", async () => {
    const board = await simulate({ config: `${config}[[rules]]\nwhen = "bell.press"\ndo = ["pulse relay 1h"]` });
    await board.drive('bell', true);
    await board.advance(86_400_000);
    assert.deepEqual(board.history('relay'), [
      [10, 1],
      [3_600_010, 0],
    ]);
    await board.close();
  });

  it('lets just as much time pass as a command takes, while a script keeps busy', async () => {
    const script = function* ({ sleep, options }) {
      for (;;) yield* sleep(options.ms);
    };
    const board = await simulate({ config, script, options: { ms: 7 } });
    assert.equal((await board.run('pulse relay 10s')).value, 0);
    assert.equal(board.nowMs, 10_000);
    await assert.rejects(board.run('press bell held'), /never ends/);
    await assert.rejects(board.press('bel'), /Did you mean "bell"/);
    await board.close();
  });

  it('rejects the call during which a script or its hook fails, at that time', async () => {
    const script = function* ({ devices, sleep }) {
      devices.button('bell').events.connect('press', () => assert.fail('in the hook'));
      yield* sleep(500);
      throw new Error('in the task');
    };
    const board = await simulate({ config, script });
    await assert.rejects(board.press('bell'), /in the hook/);
    await assert.rejects(board.advance(9000), /in the task/);
    assert.equal(board.nowMs, 500);
    await board.close();
  });

  it('rejects if the script fails at once, or the options are wrong', async () => {
    const script = function* ({ devices }) {
      devices.led('relay');
    };
    await assert.rejects(simulate({ config, script }), /relay is an output, not an LED/);
    await assert.rejects(simulate({}), /either config/);
    await assert.rejects(simulate({ config: '[ledz.a]' }), /Did you mean "leds"/);
  });

  it('gives a finally block the time that it needs', async () => {
    const script = function* ({ devices, sleep }) {
      try {
        yield* sleep(Infinity);
      } finally {
        yield* devices.output('relay').pulse(300);
      }
    };
    const board = await simulate({ config, script });
    await board.close();
    assert.deepEqual(board.history('relay'), [
      [0, 1],
      [300, 0],
    ]);
  });
});
