import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Simulator } from '../../hw/simulator.js';
import { parseConfig } from '../../src/config/parse.js';
import { Core } from '../../src/daemon/core.js';
import { Logs } from '../../src/log/logs.js';
import { PlanFile } from '../../src/safety/plan-file.js';
import { SafePlan } from '../../src/safety/safe-plan.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { pinlane } from '../support/daemon.js';
import { scratchFolder } from '../support/paths.js';
import { bench, blockWrites, pump } from './bench.js';

const KEEP = 'initial = "keep"\nsafe = "keep"';

describe('the safe plan', () => {
  let stateDir, socket, file, simulator;
  beforeEach(() => {
    stateDir = scratchFolder();
    socket = path.join(scratchFolder(), 'control.sock');
    file = path.join(stateDir, 'safe.json');
    simulator = new Simulator({ now: () => 0 });
  });

  const load = () => new SafePlan(new PlanFile(stateDir, [socket], () => {}));
  const start = (toml) => bench(toml, { stateDir, simulator, plan: load() });
  const level = () => simulator.value('gpiochip0:1');

  /** The wires keep their levels, as on sysfs. */
  function kill(board) {
    board.kill();
    for (const device of board.devices.all()) device.driver?.close();
  }

  async function killAndMakeSafe(board) {
    kill(board);
    await load().makeSafe(() => simulator);
  }

  it('is on the disk before an output is driven, at a start and at a reload', async () => {
    const planned = [];
    simulator.onWrite((name) => planned.push(readFileSync(file, 'utf8').includes(`"${name}"`)));
    const board = await start(pump('initial = "on"'));
    await board.apply(`${pump('initial = "on"')}[outputs.fan]\npin = 2\ninitial = "on"`);
    assert.deepEqual(planned, [true, true]);
  });

  it('has a reload switch off what a killed run left on, if it drops the output before that was in reach', async () => {
    kill(await start(pump('initial = "on"')));
    simulator.unplug('gpiochip0:1');
    const board = await start(pump('optional = true'));
    simulator.plug('gpiochip0:1');
    await board.apply('');
    assert.equal(level(), 0);
  });

  it('has a stop carry out the "off" of a kept output that has been out of reach since the start', async () => {
    kill(await start(pump('initial = "on"\nsafe = "keep"')));
    simulator.unplug('gpiochip0:1');
    const board = await start(pump('optional = true\nsafe = "keep"'));
    await assert.rejects(board.run('set pump off'), /cannot be switched/);
    simulator.plug('gpiochip0:1');
    await board.close();
    assert.equal(level(), 0);
  });

  it('gives a rest to an output that got its min_off while a killed run had it on and out of reach', async () => {
    const toml = pump('optional = true\nmin_off = "1m"');
    kill(await start(pump('initial = "on"')));
    simulator.unplug('gpiochip0:1');
    const board = await start(toml);
    simulator.plug('gpiochip0:1');
    await board.close();
    await assert.rejects((await start(toml)).run('set pump on'), /min_off/);
  });

  it('is not waited for by an output at fault that is closed, if its line is back', async () => {
    const board = await start(pump('initial = "on"'));
    simulator.unplug('gpiochip0:1');
    await assert.rejects(board.run('set pump off'));
    simulator.plug('gpiochip0:1');
    await board.devices.close();
    assert.equal(level(), 0);
  });

  it('still ends the timed "on" of a kept output after a plain "on" has failed', async () => {
    const board = await start(pump('safe = "keep"'));
    await board.run('set pump on for 1h');
    simulator.unplug('gpiochip0:1');
    await assert.rejects(board.run('set pump on'));
    simulator.plug('gpiochip0:1');
    await killAndMakeSafe(board);
    assert.equal(level(), 0);
  });

  it('is not needed for a rest to be owed by an output that has been out of reach for a whole run', async () => {
    const toml = pump('optional = true\nmin_off = "1m"');
    const first = await start(toml);
    await first.run('set pump on');
    await first.close();
    simulator.unplug('gpiochip0:1');
    const second = await start(toml);
    await second.advance(120_000);
    await second.close();
    simulator.plug('gpiochip0:1');
    await assert.rejects((await start(toml)).run('set pump on'), /min_off/);
  });

  it('follows a reload that changes only a safe level', async () => {
    const board = await start(pump('initial = "on"\nsafe = "keep"'));
    await board.apply(pump('initial = "on"'));
    await killAndMakeSafe(board);
    assert.equal(level(), 0);
  });

  it('keeps an output that is to be kept, unless it is on for a time', async () => {
    for (const [lines, expected] of [
      [['set pump on'], 1],
      [['set pump on for 1h'], 0],
      [['set pump on for 1h', 'set pump on'], 1],
    ]) {
      const board = await start(pump(KEEP));
      for (const line of lines) await board.run(line);
      await killAndMakeSafe(board);
      assert.equal(level(), expected);
    }
  });

  it('does not keep an output whose "off" has failed', async () => {
    const board = await start(pump(KEEP));
    await board.run('set pump on');
    simulator.unplug('pump');
    await assert.rejects(board.run('set pump off'));
    simulator.plug('pump');
    await killAndMakeSafe(board);
    assert.equal(level(), 0);
  });

  it('is carried out by the next start, for what that does not take over', async () => {
    for (const [line, next, expected] of [
      ['set pump on', '', 0],
      ['set pump on', pump('initial = "keep"'), 1],
      ['set pump on for 1h', pump('initial = "keep"'), 0],
    ]) {
      const killed = await start(pump('initial = "keep"'));
      await killed.run(line);
      kill(killed);
      const board = await start(next);
      assert.equal(level(), expected);
      await board.close();
    }
  });

  it('is not needed for an output at fault that a reload removes, if its line is back', async () => {
    const board = await start(pump('initial = "on"'));
    simulator.unplug('gpiochip0:1');
    await assert.rejects(board.run('set pump off'));
    simulator.plug('gpiochip0:1');
    await board.apply('');
    assert.deepEqual([level(), existsSync(file)], [0, false]);
  });

  it('keeps a line that could not be made safe, through other runs, until it can', async () => {
    const board = await start(pump('initial = "on"'));
    simulator.unplug('gpiochip0:1');
    await board.apply('');
    await board.close();
    await (await start('[outputs.fan]\npin = 2')).close();
    simulator.plug('gpiochip0:1');
    await load().makeSafe(() => simulator);
    assert.deepEqual([level(), existsSync(file)], [0, false]);
  });

  it('has an optional output before that is driven, however late it comes', async () => {
    simulator.unplug('gpiochip0:1');
    const board = await start(pump('initial = "on"\noptional = true'));
    simulator.plug('gpiochip0:1');
    await board.until(level);
    await killAndMakeSafe(board);
    assert.equal(level(), 0);
  });

  it('is carried out when a start fails, for what that was to take over', async () => {
    kill(await start(pump('initial = "on"')));
    simulator.unplug('9');
    const config = parseConfig(`${pump('initial = "on"')}[outputs.far]\npin = 9`, 'pinlane.toml');
    const scheduler = new Scheduler();
    const core = new Core({ scheduler, hardware: simulator, logs: new Logs(), config, plan: load() });
    await assert.rejects(core.apply(), /unplugged/);
    await core.close();
    assert.equal(level(), 0);
  });

  it('is gone after a clean stop', async () => {
    await (await start(pump())).close();
    assert.equal(existsSync(file), false);
  });

  it('counts for one boot', async () => {
    kill(await start(pump('safe = "on"')));
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), boot: 'earlier' }));
    await load().makeSafe(() => simulator);
    assert.equal(level(), 0);
  });

  it('goes beside the socket if the state folder cannot take it', async () => {
    const board = await start('[outputs.fan]\npin = 2');
    blockWrites(file);
    await board.apply(pump('initial = "on"'));
    assert.equal(existsSync(file), false);
    await killAndMakeSafe(board);
    assert.equal(level(), 0);
  });

  it('of a later version is left alone', async () => {
    writeFileSync(file, '{"version":99}');
    await killAndMakeSafe(await start(pump('initial = "on"')));
    assert.deepEqual([level(), readFileSync(file, 'utf8')], [0, '{"version":99}']);
  });

  describe('that can be kept nowhere', () => {
    const block = () => [file, `${socket}.safe.json`].forEach(blockWrites);

    it('refuses a start with loads, but not one with LEDs alone', async () => {
      block();
      await assert.rejects(start(pump('initial = "on"')), /safe levels cannot be saved.*Free some space/);
      assert.equal(level(), 0);
      await start('[leds.lamp]\npin = "gpiochip0:1"\ninitial = "on"');
      assert.equal(level(), 1);
    });

    it('refuses a pulse that a crash would leave on', async () => {
      const board = await start(pump(KEEP));
      block();
      await assert.rejects(board.run('pulse pump 1s'), /a crash would then leave it on/);
      assert.deepEqual(board.edges, []);
    });
  });

  describe('for `pinlane safe`, on a machine that lacks its pins', () => {
    const NOWHERE = '[outputs.heater]\npin = "gpiochip987:1"\n';
    const safe = (text) => {
      const config = path.join(stateDir, 'other.toml');
      writeFileSync(config, text);
      return pinlane(['safe', '--config', config, '--state-dir', stateDir, '--socket', socket]);
    };

    it('counts whichever config is named, even a broken one', async () => {
      kill(await start(NOWHERE));
      for (const text of ['', '[broken']) {
        const { status, stderr } = await safe(text);
        assert.deepEqual([status, /^heater: NOT SAFE/m.test(stderr)], [1, true]);
      }
    });

    it('makes it fail aloud if it cannot be read', async () => {
      writeFileSync(file, '{"version":99}');
      const { status, stderr } = await safe('');
      assert.deepEqual([status, readFileSync(file, 'utf8')], [1, '{"version":99}']);
      assert.match(stderr, /newer pinlane[^]*NOT SURE/);
    });

    it('is no failure for an optional device that was never there', async () => {
      assert.deepEqual([(await safe(NOWHERE)).status, (await safe(`${NOWHERE}optional = true`)).status], [1, 0]);
    });
  });
});
