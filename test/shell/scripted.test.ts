import assert from 'node:assert/strict';
import { DO, IAC, WINDOW_SIZE } from '../../src/shell/telnet/codes.js';
import { eventually } from '../support/eventually.js';
import { shellRig } from './support/shell-rig.js';

describe('the shell, for a client that speaks first', () => {
  it('sends answers and nothing else, in order, after the client has closed its half', async () => {
    const { pipe } = await shellRig();
    const output = await pipe('pulse relay 20ms\nset green on\r\n\n# a comment\n\tget\tgreen');
    assert.equal(output, 'relay off\ngreen on\ngreen on\n');
  });

  it('answers each of 1,000 lines sent at once', async () => {
    const { pipe } = await shellRig();
    assert.equal(await pipe('toggle green\n'.repeat(1000)), 'green on\ngreen off\n'.repeat(500));
  });

  it('marks errors, suggests its own words too, and carries on', async () => {
    const { pipe } = await shellRig();
    assert.deepEqual((await pipe('qiut\njobs now\n& fg\n&\nget green\n')).split('\n'), [
      'error: There is no command "qiut". Did you mean "quit"?',
      'error: Too many arguments. Usage: jobs',
      'error: "fg" cannot run in the background. Leave out the &.',
      'error: Too few arguments. Usage: & COMMAND',
      'green off',
      '',
    ]);
  });

  it('runs nothing after quit or exit', async () => {
    const { pipe, devices } = await shellRig();
    for (const word of ['quit', 'EXIT']) assert.equal(await pipe(`get red\n${word}\nset red on\n`), 'red off\n');
    assert.equal(devices.get('red').value, 0);
  });

  it('runs no part of a line that is too long', async () => {
    const { pipe } = await shellRig();
    const output = await pipe(`set relay on${' '.repeat(100_000)}x\nget relay\n`);
    assert.equal(output, 'error: That line had over 4096 characters, so none of it was run.\nrelay off\n');
  });

  it('ignores a byte-order mark', async () => {
    const { pipe } = await shellRig();
    assert.equal(await pipe('\ufeffget green\r\n'), 'green off\n');
  });

  it('keeps streaming to a client that has closed its half', async () => {
    const { client, running, devices } = await shellRig();
    const watcher = client();
    watcher.socket.end('watch green\n');
    await running('watch green');
    devices.led('green').set(1);
    await watcher.sees(/^\d+\.\d{3} green change 1\n$/);
  });

  it('refuses a command that needs a screen', async () => {
    const { pipe } = await shellRig();
    assert.match(await pipe('simon play\n'), /^error: .*needs a screen/);
  });

  for (const [what, opening] of [
    ['a form post', 'POST / HTTP/1.1\r\nHost: localhost\r\n\r\n'],
    ['a request with a path past the line limit', `GET /${'a'.repeat(70_000)} HTTP/1.1\r\n`],
    ['a TLS handshake', '\x16\x03\x01\x02\x00\n'],
  ]) {
    it(`drops ${what} before anything runs`, async () => {
      const { pipe, devices, logged } = await shellRig();
      assert.equal(await pipe(`${opening}set relay on\n`), '');
      assert.equal(devices.get('relay').value, 0);
      assert.match(logged().join('\n'), /began like HTTP/);
    });
  }
});

describe('the shell, for a client that waits and speaks no telnet', () => {
  const timeouts = { firstInputMs: 1, answerMs: 1 };

  it('asks one question, then prompts without echo or escape sequences', async () => {
    const { client } = await shellRig({ timeouts });
    const nc = client();
    await nc.sees('pinlane> ');
    nc.send('get green\nquit\n');
    await nc.closed();
    assert.deepEqual([...nc.bytes.subarray(0, 3)], [IAC, DO, WINDOW_SIZE]);
    assert.match(nc.bytes.toString('utf8', 3), /^\rpinlane shell\. .*\r\npinlane> green off\r\npinlane> $/);
  });

  it('puts background output on a line of its own, and prompts again', async () => {
    const { client, running, devices } = await shellRig({ timeouts });
    const nc = client();
    await nc.sees('pinlane> ');
    await nc.send('& watch\n').sees(/watch\r\npinlane> $/);
    await running('watch');
    devices.led('red').set(1);
    await nc.sees(/pinlane> \r\n[\d.]+ red change 1\r\npinlane> $/);
  });

  it('notices that the client has quit during a pulse, and ends the pulse', async () => {
    const { client, devices } = await shellRig({ timeouts });
    const nc = client();
    await nc.sees('pinlane> ');
    nc.send('pulse relay 1h\n');
    await eventually(() => devices.get('relay').value === 1);
    nc.socket.destroy();
    await eventually(() => devices.get('relay').value === 0);
  });

  it('drops a browser that connected ahead of its request', async () => {
    const { client, devices } = await shellRig({ timeouts });
    const browser = client();
    await browser.sees('pinlane> ');
    await browser.send('POST / HTTP/1.1\r\n\r\nset relay on\n').closed();
    assert.equal(devices.get('relay').value, 0);
  });
});
