import assert from 'node:assert/strict';
import fs, { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import sinon from 'sinon';
import { replayFile } from '../../src/cli/commands/replay.js';
import { parseConfig } from '../../src/config/parse.js';
import { scratchFolder } from '../support/paths.js';
import { record } from '../trace/recording.js';
import { bench, blockWrites, BUTTONS, pump, rule } from './bench.js';

const NOBODY = 65534;
const RESTORE = 'initial = "restore"';

describe('across a restart', () => {
  let stateDir, file;
  beforeEach(() => {
    stateDir = scratchFolder();
    file = path.join(stateDir, 'outputs.json');
  });
  afterEach(() => {
    sinon.restore();
    syncBuiltinESMExports();
  });

  const start = (toml, options) => bench(toml, { stateDir, passForReal: true, ...options });

  async function levelAtStart(toml = pump(RESTORE), options = {}) {
    const board = await start(toml, options);
    const level = board.simulator.value('pump');
    await board.close();
    return level;
  }

  /** A board whose pump is on, on the disk too. */
  async function running(toml = pump(RESTORE)) {
    const board = await start(toml);
    await board.run('set pump on');
    await board.advance(0);
    await board.devices.context.memory.saving;
    assert.equal(JSON.parse(readFileSync(file, 'utf8')).outputs.pump, 1);
    return board;
  }

  describe('an output that restores', () => {
    it('comes back under a name that objects have too', async () => {
      const toml = pump(RESTORE).replace('pump', 'constructor');
      const first = await start(toml);
      await first.run('set constructor on');
      await first.close();
      assert.equal((await start(toml)).devices.get('constructor').value, 1);
    });

    it('comes back as it was set, not as it was left safe', async () => {
      await (await running()).close();
      assert.deepEqual([await levelAtStart(), await levelAtStart()], [1, 1]);
    });

    for (const commands of [
      ['pulse pump 1h'],
      ['set pump on for 1h'],
      ['set pump on', 'sleep 1h', 'set pump off'],
      ['set pump off', 'toggle pump', 'sleep 1h', 'toggle pump'],
    ]) {
      it(`comes back off from the middle of "${commands.join(', ')}"`, async () => {
        for (const end of ['close', 'kill']) {
          const board = await running(BUTTONS + pump(RESTORE) + rule('start.press', commands));
          await board.tap('start');
          await board.devices.context.memory.file.flushed;
          assert.equal(board.simulator.value('pump'), 1);
          await board[end]();
          assert.equal(await levelAtStart(), 0);
        }
      });
    }

    it('comes back off if it has a max_on, so that a crash loop cannot keep it on', async () => {
      await (await running()).close();
      assert.equal(await levelAtStart(pump(`${RESTORE}\nmax_on = "1h"`)), 0);
    });

    it('has its "off" saved before the call returns, even when another has used up the write budget', async () => {
      const board = await running(`${pump(RESTORE)}[outputs.fan]\n${RESTORE}`);
      for (let flap = 0; flap < 40; flap++) {
        await board.run('toggle fan');
        await board.devices.context.memory.file.flushed;
      }
      board.devices.output('pump').set(false);
      board.kill();
      assert.equal(await levelAtStart(), 0);
    });

    it('is not brought back by the save of an "on" that was still under way', async () => {
      const board = await start(pump(RESTORE));
      board.devices.output('pump').set(true);
      board.scheduler.step();
      board.devices.output('pump').set(false);
      await board.devices.context.memory.file.flushed;
      board.kill();
      assert.equal(await levelAtStart(), 0);
    });

    it('comes back off if its "off" could not be saved, and warns once', async () => {
      const board = await running();
      blockWrites(file);
      for (const level of ['off', 'on', 'off']) await board.run(`set pump ${level}`);
      assert.equal(existsSync(file), false);
      await board.close();
      assert.equal(board.logged().filter((line) => line.includes('cannot be saved')).length, 1);
      assert.equal(await levelAtStart(), 0);
    });

    for (const [how, other] of Object.entries({
      'on another pin': pump(RESTORE, 2),
      'with the other polarity': pump(`${RESTORE}\nactive_low = true`),
    })) {
      it(`starts off ${how}`, async () => {
        await (await running()).close();
        assert.equal(await levelAtStart(other), 0);
      });
    }

    it('forgets its level while it is left out, or does not restore', async () => {
      for (const between of ['', pump()]) {
        await (await running()).close();
        await (await start(between)).close();
        assert.equal(await levelAtStart(), 0);
      }
    });

    it('starts off if its folder is read-only, as an "off" may have been missed', async () => {
      await (await running()).close();
      for (const folder of [path.dirname(stateDir), stateDir]) fs.chmodSync(folder, 0o555);
      fs.chmodSync(file, 0o444);
      // Modes mean nothing to root.
      const isRoot = process.geteuid() === 0;
      if (isRoot) process.seteuid(NOBODY);
      try {
        const board = await start(pump(RESTORE));
        assert.equal(board.simulator.value('pump'), 0);
        assert.match(board.logged().join(), /outputs.json cannot be changed/);
        board.kill();
      } finally {
        if (isRoot) process.seteuid(0);
        for (const folder of [path.dirname(stateDir), stateDir]) fs.chmodSync(folder, 0o700);
      }
    });

    it('stops being restored as soon as a reload gives it a max_on', async () => {
      const board = await running();
      await board.apply(pump(`${RESTORE}\nmax_on = "1h"`));
      board.kill();
      assert.equal(await levelAtStart(), 0);
    });

    it('is not restored by a reload that had its line when it was set off', async () => {
      const board = await running();
      const arm = () => assert.rejects(board.run('set pump off'), /no longer in use/);
      await board.host.apply(parseConfig(pump(`${RESTORE}\nbackend = "cdev"`), 'pinlane.toml'), { arm });
      assert.equal(board.simulator.value('pump'), 0);
    });

    it('starts off, and keeps the file aside, if the file is damaged', async () => {
      writeFileSync(file, '{"version":1,"outputs":{"pump":"yes"}}');
      assert.equal(await levelAtStart(), 0);
      assert.match(readFileSync(`${file}.damaged-1`, 'utf8'), /yes/);
    });

    it('is written a few times a minute while it takes turns with another, and with its last level at the stop', async () => {
      const rename = sinon.spy(fs, 'renameSync');
      syncBuiltinESMExports();
      const board = await start(`${pump(RESTORE)}[outputs.fan]\n${RESTORE}`);
      for (let second = 0; second < 1201; second++) {
        const [on, off] = second % 2 ? ['fan', 'pump'] : ['pump', 'fan'];
        board.devices.output(on).set(true);
        board.devices.output(off).set(false);
        await board.advance(1000);
        await board.devices.context.memory.file.flushed;
      }
      await board.close();
      assert.ok(rename.callCount >= 20 && rename.callCount <= 62, `${rename.callCount} writes`);
      assert.equal(await levelAtStart(), 1);
    });

    it('knows nothing of a simulated run, which knows nothing of it', async () => {
      await (await running(`${pump(RESTORE)}[outputs.fan]\n${RESTORE}`)).close();
      const simulated = await start(`${pump(RESTORE)}[outputs.fan]\n${RESTORE}`, { passForReal: false });
      assert.equal(simulated.simulator.value('pump'), 0);
      await simulated.run('set fan on');
      await simulated.close();
      const real = await start(`${pump(RESTORE)}[outputs.fan]\n${RESTORE}`);
      assert.deepEqual([real.simulator.value('pump'), real.simulator.value('fan')], [1, 0]);
    });
  });

  describe('an output with a min_off', () => {
    const fridge = pump('initial = "on"\nmin_off = "3m"');

    it('rests first if it was on, and then starts as it should', async () => {
      (await start(fridge)).kill();
      const board = await start(fridge);
      await board.advance(600_000);
      assert.deepEqual(board.edges, ['180000 pump 1']);
    });

    it('stays off if it is set off during that rest', async () => {
      await (await start(fridge)).close();
      const board = await start(fridge);
      await board.run('set pump off');
      await board.advance(600_000);
      assert.deepEqual(board.edges, []);
    });

    it('says that it will start, and does not if a reload takes that back', async () => {
      await (await start(fridge)).close();
      const board = await start(fridge);
      assert.equal((await board.run('get pump')).text, 'pump off (rests for 3m, then goes on)');
      await board.apply(fridge.replace('"on"', '"off"'));
      await board.advance(600_000);
      assert.deepEqual(board.edges, []);
    });

    it('replays as it ran', async () => {
      await (await start(fridge, { passForReal: false })).close();
      const trace = await record(fridge, ({ advance }) => advance(200_000), { stateDir });
      const { same, matched } = await replayFile({ file: trace });
      assert.deepEqual([same, matched], [true, 1]);
    });

    it('has not rested if its "off" never reached the wire', async () => {
      const before = await start(fridge);
      before.simulator.unplug('pump');
      await assert.rejects(before.run('set pump off'), /unplugged/);
      await before.advance(200_000);
      await before.close();
      assert.equal(await levelAtStart(fridge), 0);
    });

    it('starts at once if it had rested', async () => {
      const board = await start(fridge);
      await board.run('set pump off');
      await board.advance(200_000);
      await board.close();
      assert.equal(await levelAtStart(fridge), 1);
    });
  });
});
