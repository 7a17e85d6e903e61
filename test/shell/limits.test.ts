import assert from 'node:assert/strict';
import { Duplex } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import { Session } from '../../src/shell/session.js';
import { DO, IAC, TIMING_MARK } from '../../src/shell/telnet/codes.js';
import { eventually } from '../support/eventually.js';
import { shellConfig, shellRig } from './support/shell-rig.js';

/** A session whose client reads nothing until `read()`, and has no kernel buffer to hide that. */
function deafClient(host) {
  let [text, reading, waiting] = ['', false, undefined];
  const socket = new Duplex({
    read() {},
    write(chunk, _encoding, done) {
      text += chunk;
      if (reading) done();
      else waiting = done;
    },
  });
  socket.remoteAddress = '127.0.0.1';
  const session = new Session(host, socket, { onFinished: () => socket.destroy(), onBrowser() {} });
  return { socket, session, text: () => text, read: () => ((reading = true), waiting?.()) };
}

describe("the shell's limits", () => {
  it('tells the client past max_clients why, even one that has sent a script, and admits the next', async () => {
    const { terminal, pipe, noShells } = await shellRig({ config: shellConfig('max_clients = 1') });
    const user = terminal();
    await user.prompt();
    assert.match(await pipe('get red\n'.repeat(5000)), /^error: the shell is full \(max_clients = 1\)\. Close another/);
    await user.send('quit\r').closed();
    await noShells();
    assert.equal(await pipe('get red\n'), 'red off\n');
  });

  it('gives the place of a client that left during watch to a new one', async () => {
    const { client, pipe, running } = await shellRig({ config: shellConfig('max_clients = 1') });
    const gone = client().send('watch\n');
    await running('watch');
    gone.socket.destroy();
    await eventually(async () => (await pipe('get red\n')) === 'red off\n');
  });

  it('drops streamed lines for a client that does not read, and later says how many', async () => {
    const { host, devices, running } = await shellRig();
    const { socket, text, read } = deafClient(host);
    socket.push('watch red\n');
    await running('watch red');
    for (let i = 0; i < 20_000; i++) devices.led('red').toggle();
    read();
    const [, dropped] = await eventually(() => /\[(\d+) lines dropped.*\]\n$/.exec(text()));
    assert.ok(text().length < 70_000);
    assert.equal(text().match(/red change/g).length + Number(dropped), 20_000);
    socket.destroy();
  });

  it('holds back the commands of a client that does not read, and loses no answer', async () => {
    const { host } = await shellRig();
    const { socket, text, read } = deafClient(host);
    let started = 0;
    host.commands.started.connect(() => started++);
    socket.push('help\n'.repeat(300));
    socket.push(null);
    await eventually(() => started > 20);
    for (let i = 0; i < 2000; i++) await turn();
    assert.ok(started < 100, `${started} commands ran`);
    read();
    await eventually(() => socket.destroyed);
    assert.equal(text().match(/^quit /gm).length, 300);
  });

  it('hangs up on a client that neither logs in nor reads', async () => {
    const { host, scheduler } = await shellRig({ password: 'never given', realTime: false });
    const { socket } = deafClient(host);
    socket.push(Buffer.from([IAC, DO, TIMING_MARK]));
    await scheduler.runFor(1);
    await eventually(() => socket.writableLength > 0);
    await scheduler.runFor(30_000);
    assert.equal(socket.destroyed, true);
  });

  it('stops reading negotiation whose answers are not read', async () => {
    const { host } = await shellRig();
    const { socket } = deafClient(host);
    const marks = Buffer.from(Array(20_000).fill([IAC, DO, TIMING_MARK]).flat());
    for (let i = 0; i < 20; i++) socket.push(marks);
    await eventually(() => socket.readableLength <= 11 * marks.length);
    for (let i = 0; i < 2000; i++) await turn();
    assert.equal(socket.readableLength, 11 * marks.length);
    socket.destroy();
  });
});
