import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import sinon from 'sinon';
import { ctl } from '../../src/cli/commands/ctl.js';
import { served } from '../rpc/served.js';
import { pinlane } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { BIN, scratchFolder } from '../support/paths.js';

describe('pinlane ctl', () => {
  let board;
  const run = (...args) => pinlane(['ctl', '--socket', board.socket, ...args]);

  /** In this process, for the cases that write only to standard error. */
  async function complaint(options, meanwhile = async () => {}) {
    const write = sinon.stub(process.stderr, 'write');
    const [status] = await Promise.all([ctl({ socket: board.socket, ...options }), meanwhile()]);
    write.restore();
    return `${status} ${write.args.join('')}`;
  }

  async function started(...words) {
    const child = spawn(process.execPath, [BIN, 'ctl', '--socket', board.socket, ...words]);
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
    const closed = once(child, 'close');
    await eventually(() => board.taskNames().includes(`rpc ${words.filter((word) => word !== '--json').join(' ')}`));
    return { child, output, closed };
  }

  beforeEach(async () => (board = await served()));
  afterEach(async () => {
    sinon.restore();
    await board.close();
  });

  it('prints text, or JSON, for words or a whole line, and finds the socket through PINLANE_SOCKET', async () => {
    const text = await run('set relay on');
    assert.deepEqual([text.status, text.stderr], [0, '']);
    assert.match(text.stdout, /^relay .*on.*\n$/);
    const env = { ...process.env, PINLANE_SOCKET: board.socket };
    const { name, kind, value } = JSON.parse((await pinlane(['ctl', 'get', 'relay', '--json'], { env })).stdout);
    assert.deepEqual([name, kind, value], ['relay', 'output', 1]);
  });

  it('exits with 2 for a wrong command, and 1 for one that fails', async () => {
    assert.deepEqual(await run('togle', 'relay').then(({ status, stdout }) => [status, stdout]), [2, '']);
    assert.match(await complaint({ words: ['get', 'relya'] }), /^2 .*Did you mean "relay"/);
    assert.match(await complaint({ words: [''] }), /^2 Name a command/);
    assert.match(await complaint({ words: ['reload'] }), /^1 There is no config file/);
  });

  it('says what to do when no daemon answers, or permission is missing', async () => {
    const socket = path.join(scratchFolder(), 'none.sock');
    assert.match(
      await complaint({ socket, words: ['list'] }),
      /^1 No pinlane daemon answers at .*none\.sock.*"pinlane run"/,
    );
    // Root may connect to anything, so the refusal is played.
    sinon.stub(net.Socket.prototype, 'connect').callsFake(function () {
      return this.destroy(Object.assign(new Error('connect EACCES'), { code: 'EACCES' }));
    });
    assert.match(await complaint({ words: ['list'] }), /^1 Cannot connect .*permission denied.*usermod -aG pinlane/);
  });

  it('gives up on a stuck daemon without having sent the command', async () => {
    const socket = path.join(scratchFolder(), 'stuck.sock');
    let heard = '';
    const server = net.createServer((client) => client.on('data', (text) => (heard += text))).listen(socket);
    const timers = sinon.spy(globalThis, 'setTimeout');
    const said = await complaint({ socket, words: ['set', 'relay', 'on'] }, async () => {
      await eventually(() => heard);
      timers.args.find(([, ms]) => ms === 15_000)[0]();
    });
    await once(server.close(), 'close');
    assert.match(said, /^1 The daemon did not answer in 15 s/);
    assert.doesNotMatch(heard, /relay/);
  });

  it('streams watch as a JSON text a line, and fails when the daemon stops', async () => {
    const { output, closed } = await started('--json', 'watch', 'relay');
    for (const line of ['toggle relay', 'toggle lamp', 'toggle relay']) await board.run(line);
    await eventually(() => output.stdout.split('\n').length === 3);
    assert.deepEqual(
      output.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).value),
      [1, 0],
    );
    await board.host.parts[0].close();
    assert.deepEqual(await closed, [1, null]);
    assert.match(output.stderr, /^The connection to the daemon ended/);
  });

  it('ends quietly when its reader has gone', async () => {
    const { child, output, closed } = await started('watch');
    await once(child.stdout.destroy(), 'close');
    await board.run('toggle relay');
    assert.deepEqual([await closed, output.stderr], [[0, null], '']);
  });

  it('takes its command with it when interrupted', async () => {
    const { child, closed } = await started('pulse', 'relay', '1h');
    child.kill('SIGINT');
    await closed;
    await eventually(() => board.devices.get('relay').value === 0);
  });
});
