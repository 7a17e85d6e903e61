import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { connect } from '../../src/rpc/index.js';
import { Scripts } from '../../src/scripts/scripts.js';
import { served } from '../rpc/served.js';
import { eventually } from '../support/eventually.js';
import { BIN, ROOT, scratchFolder } from '../support/paths.js';
import { rig } from '../support/rig.js';

const FOLDER = path.join(ROOT, 'config/scripts');
const parts = (host) => [new Scripts(host, { library: () => import('../../src/daemon/scripting/library.js') })];

describe('the recipe follow', () => {
  let other;
  let board;
  const shows = (value) => eventually(() => board.devices.get('mirror').value === value);

  beforeEach(async () => {
    other = await served();
    await other.run('set relay on');
    const options = `options = { socket = "${other.socket}", device = "relay" }`;
    board = await rig(`[leds.mirror]\n[scripts.f]\nfile = "${FOLDER}/follow.js"\n${options}`, {
      realTime: true,
      parts,
    });
    await shows(1);
  });
  afterEach(() => Promise.all([board.close(), other.close()]));

  it("follows another daemon's device, and connects again when cut off", async () => {
    await other.run('set relay off');
    await shows(0);
    other.scheduler
      .tasks()
      .find(({ name }) => name.startsWith('rpc client'))
      .kill();
    await eventually(() => /failed, and starts again/.test(board.logged()));
    await other.run('set relay on');
    await shows(1);
  });

  it('hangs up when a reload removes it', async () => {
    await board.apply('[leds.mirror]');
    await eventually(() => other.taskNames().length === 0);
  });
});

describe('the recipe robot', () => {
  it('steers by keys read in a lane, stops by itself, and quits on Ctrl-C', async () => {
    const folder = scratchFolder();
    const socket = path.join(folder, 'control.sock');
    const flags = ['--config', `${FOLDER}/robot.toml`, '--state-dir', folder, '--socket', socket, '--telnet', 'off'];
    const daemon = spawn(process.execPath, [BIN, 'run', '--no-terminal', ...flags], {
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    const exited = once(daemon, 'exit');
    try {
      const client = await eventually(() => connect({ socket }));
      const events = (await client.subscribe())[Symbol.asyncIterator]();
      async function changes(count) {
        const seen = [];
        while (seen.length < count) seen.push(await events.next().then(({ value }) => `${value.name} ${value.value}`));
        return seen;
      }
      daemon.stdin.write('w');
      assert.deepEqual(await changes(2), ['left_forward 1', 'right_forward 1']);
      daemon.stdin.write('a');
      const left = [];
      while (left.at(-1) !== 'left_back 0') left.push(...(await changes(1)).filter((change) => /^left/.test(change)));
      assert.deepEqual(left, ['left_forward 0', 'left_back 1', 'left_back 0']);
      assert.deepEqual(await changes(1), ['right_forward 0']);
      assert.match((await client.run('lanes')).text, /readKeys/);
      daemon.stdin.write('\x03');
      assert.deepEqual(await exited, [0, null]);
    } finally {
      daemon.kill('SIGKILL');
    }
  });
});
