import assert from 'node:assert/strict';
import { parseConfig } from '../../src/config/parse.js';
import { bench, pump, rule } from './bench.js';

const FAR = '[outputs.far]\npin = "gpiochip9:0"\n';
const fan = (more = '', pin = 2) => pump(more, pin).replace('pump', 'fan');

describe('a reload', () => {
  const refuseLast = (board, toml) =>
    assert.rejects(
      board.host.apply(parseConfig(toml, 'pinlane.toml'), { arm: () => Promise.reject(new Error('last step')) }),
      /last step/,
    );

  it('that is refused moves no new output, whatever its initial and safe levels', async () => {
    const board = await bench('');
    board.simulator.unplug('gpiochip9:0');
    const wanted = pump('initial = "on"\nsafe = "keep"') + fan('safe = "on"');
    await assert.rejects(board.apply(wanted + FAR), /outputs.far: .*unplugged/);
    await refuseLast(board, wanted);
    await board.close();
    assert.deepEqual(board.edges, []);
  });

  it('that is refused gives up the lines that it had claimed', async () => {
    const board = await bench('');
    await refuseLast(board, pump());
    await board.apply(pump('initial = "on"'));
    assert.deepEqual(board.edges, ['0 pump 1']);
  });

  it('that is refused after a line was handed over gives it back as it was', async () => {
    const board = await bench(pump());
    await board.run('set pump on');
    await refuseLast(board, fan('', 1));
    assert.equal(board.simulator.value('gpiochip0:1'), 1);
    assert.equal((await board.run('set pump off')).text, 'pump off');
  });

  it('that is refused does not bring back an output that was set off while its line was away', async () => {
    const board = await bench(pump());
    await board.run('set pump on');
    const arm = () => board.run('set pump off');
    await assert.rejects(board.host.apply(parseConfig(fan('', 1), 'pinlane.toml'), { arm }));
    assert.deepEqual([board.simulator.value('gpiochip0:1'), board.devices.get('pump').value], [0, 0]);
  });

  it('that is refused does not bring back a timed "on", nor anything after a stop', async () => {
    for (const [line, stops] of [
      ['set pump on for 1h', false],
      ['set pump on', true],
    ]) {
      const board = await bench(pump());
      await board.run(line);
      const arm = async () => {
        if (stops) await board.devices.close();
        throw new Error('last step');
      };
      await assert.rejects(board.host.apply(parseConfig(fan('', 1), 'pinlane.toml'), { arm }));
      assert.deepEqual(board.edges, ['0 pump 1', '0 pump 0']);
    }
  });

  it('that is refused has every part undo what it prepared', async () => {
    const calls = [];
    const change = { commit: () => calls.push('commit'), abort: () => calls.push('abort') };
    const board = await bench('', { parts: () => [{ prepare: async () => change, close: async () => {} }] });
    await refuseLast(board, pump());
    assert.deepEqual(calls, ['commit', 'abort']);
  });

  it('that is overtaken by a stop drives nothing', async () => {
    const board = await bench('');
    const arm = () => board.host.close();
    await assert.rejects(board.host.apply(parseConfig(pump('initial = "on"'), 'pinlane.toml'), { arm }), /stopping/);
    assert.deepEqual(board.edges, []);
  });

  it('swaps two pins with neither load left on', async () => {
    const board = await bench(pump() + fan());
    await board.run('set pump on');
    await board.apply(pump('', 2) + fan('', 1));
    assert.deepEqual([board.simulator.value('gpiochip0:1'), board.simulator.value('gpiochip0:2')], [0, 0]);
  });

  it('releases a button that it rewires while pressed, so that a jog stops', async () => {
    const jog = (pin) =>
      `[buttons.jog]\npin = ${pin}\n${pump()}${rule('jog.press', ['set pump on'])}${rule('jog.release', ['set pump off'])}`;
    const board = await bench(jog(5));
    board.simulator.drive('jog', 1);
    await board.advance(50);
    await board.apply(jog(6));
    await board.advance(50);
    assert.deepEqual(board.edges, ['10 pump 1', '50 pump 0']);
  });

  it('reports a change if it moves an input to a wire at another level', async () => {
    const mirror = (pin) => `[inputs.tank]\npin = ${pin}\n${pump()}${rule('tank.change', ['toggle pump'])}`;
    const board = await bench(mirror(5));
    board.simulator.drive('tank', 1);
    await board.advance(50);
    await board.apply(mirror(6));
    await board.advance(50);
    assert.deepEqual(board.edges, ['0 pump 1', '50 pump 0']);
  });
});

describe('an optional device', () => {
  async function without(table) {
    const board = await bench('');
    board.simulator.unplug('gpiochip9:0');
    await board.apply(`${table}\npin = "gpiochip9:0"\noptional = true\n${pump('initial = "on"')}`);
    return board;
  }
  const plugIn = async (board) => {
    board.simulator.plug('gpiochip9:0');
    await board.until(() => !board.devices.get('far').fault);
  };

  for (const kind of ['leds', 'outputs', 'inputs', 'buttons']) {
    it(`among the ${kind} is at fault while the rest run, and works once it is there`, async () => {
      const board = await without(`[${kind}.far]`);
      assert.match((await board.run('get far')).text, /FAULT: .*unplugged/);
      assert.deepEqual(board.edges, ['0 pump 1']);
      await plugIn(board);
      assert.equal((await board.run('set far on')).data.value, 1);
    });
  }

  it('is not driven if it comes just as the daemon stops', async () => {
    const board = await without('[outputs.far]\ninitial = "on"');
    const { simulator } = board;
    const open = simulator.openOutput.bind(simulator);
    let closed;
    simulator.openOutput = (...args) => open(...args).finally(() => void (closed = board.devices.close()));
    simulator.plug('gpiochip9:0');
    await board.until(() => closed);
    await closed;
    assert.deepEqual(
      board.edges.filter((edge) => edge.includes('far')),
      [],
    );
  });

  it('takes its initial level when it comes, unless it was set off meanwhile', async () => {
    for (const isSetOff of [false, true]) {
      const board = await without('[outputs.far]\ninitial = "on"');
      if (isSetOff) await assert.rejects(board.run('set far off'), /unplugged/);
      await plugIn(board);
      assert.deepEqual([board.simulator.value('far'), board.devices.get('far').value], isSetOff ? [0, 0] : [1, 1]);
    }
  });
});
