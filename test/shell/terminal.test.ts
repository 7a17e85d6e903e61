import assert from 'node:assert/strict';
import { AYT, DO, EC, EL, IAC, IP, TIMING_MARK, WILL } from '../../src/shell/telnet/codes.js';
import { eventually } from '../support/eventually.js';
import { windowSize } from './support/client.js';
import { shellConfig, shellRig } from './support/shell-rig.js';

describe('the shell on a terminal', () => {
  it('edits, completes and recalls a line', async () => {
    const user = (await shellRig()).terminal();
    assert.equal(await user.ask('ogle \x01t\x06\x06g\x05rel\t'), 'relay on');
    assert.equal(await user.ask('\x1b[A'), 'relay off');
    assert.equal(await user.ask('jo\t'), 'No background jobs.');
    assert.equal(user.screen.lines.filter((line) => line === 'pinlane> toggle relay').length, 2);
  });

  it('lists the choices and shows the line again', async () => {
    const user = (await shellRig()).terminal();
    await user.send('get gr\t\t').sees(/\npinlane> get green\ngreen +green_button\npinlane> get green$/);
  });

  it('keeps a wrapped line and its cursor while background output scrolls past', async () => {
    const { terminal, running, devices } = await shellRig();
    const user = terminal(30);
    await user.ask('& watch red');
    await running('watch red');
    await user.send('= "漢字 and a line that wraps"\x1b[D').sees('wraps"');
    devices.led('red').set(1);
    await user.sees(/\ned\n[\d.]+ red change 1\npinlane> = "漢字 and a line th\nat wraps"$/);
    await user.send('!\r').sees(/wraps!"\n漢字 and a line that wraps!\npinlane>$/);
  });

  it('abandons a line on Ctrl-C, clears the screen on Ctrl-L, and leaves on Ctrl-D', async () => {
    const { terminal, devices } = await shellRig();
    const user = terminal();
    await user.send('set relay on\x03').sees(/set relay on\^C\npinlane>$/);
    await user.send('ge\x0c').sees(/^pinlane> ge$/);
    await user.send('\x15\x04').closed();
    assert.equal(devices.get('relay').value, 0);
  });

  it('does not run a half-typed line when the client goes', async () => {
    const { terminal, devices } = await shellRig();
    const user = terminal();
    user.send('set relay on').socket.end();
    await user.closed();
    assert.equal(devices.get('relay').value, 0);
  });

  it("obeys telnet's own erase, interrupt and are-you-there", async () => {
    const { terminal, running } = await shellRig();
    const user = terminal();
    user.send([...Buffer.from('junk'), IAC, EL, ...Buffer.from('watchx'), IAC, EC, 13, 10]);
    await running('watch');
    await user.send([IAC, IP, IAC, DO, TIMING_MARK]).prompt();
    await eventually(() => user.bytes.includes(Buffer.from([IAC, WILL, TIMING_MARK])));
    await user.send([IAC, AYT]).sees('[pinlane is here]');
  });

  it('follows a change of the window', async () => {
    const user = (await shellRig()).terminal();
    const line = ': ({ first: "a long enough value", second: "another one" })';
    assert.doesNotMatch(await user.ask(line), /\n/);
    await user.ask(`= o = ${line.slice(2)}`);
    user.send(windowSize(30));
    assert.match(await user.ask(': o'), /^\{\n {2}first/);
  });

  it('shows control characters in output as text', async () => {
    const user = (await shellRig()).terminal();
    assert.equal(await user.ask('= "\\x1b[2J\\x07"'), '\\x1b[2J\\x07');
  });

  it('gives a game the screen and the keys, and holds other output until it ends', async () => {
    const { terminal, devices, running } = await shellRig();
    const user = terminal();
    await user.ask('& watch door');
    await running('watch door');
    user.emulate = false;
    await user.send('simon play\r').sees('\x1b[?1049h');
    devices.input('door').set(1);
    user.send('r');
    await eventually(() => devices.get('red_button').snapshot().edges > 0);
    assert.doesNotMatch(user.text, /door change/);
    // eslint-disable-next-line no-control-regex
    await user.send('\x1b').sees(/\x1b\[\?1049l[^]*door change 1[^]*pinlane> $/);
  });

  it('stays connected across a reload, even one that moves the port', async () => {
    const { terminal, apply, shell } = await shellRig();
    const user = terminal();
    await user.ask('= kept = 7');
    await apply(shellConfig('eval = true', '[leds.porch]').replace('127.0.0.1:0', 'off'));
    assert.equal(shell.address, undefined);
    assert.equal(await user.ask('= [kept, porch.value, typeof green]'), "[ 7, 0, 'undefined' ]");
  });

  it('loses only the connection when a key sets off a bug', async () => {
    const { terminal, host, errors, pipe } = await shellRig();
    host.commands.complete = () => assert.fail('a bug');
    await terminal().send('\t').closed();
    assert.equal(errors.pop().message, 'a bug');
    assert.equal(await pipe('get red\n'), 'red off\n');
  });

  it('says so when the daemon stops, or its task is killed', async () => {
    const { terminal, shell, scheduler } = await shellRig();
    const first = terminal();
    await first.prompt();
    scheduler
      .tasks()
      .find(({ name }) => name.startsWith('shell '))
      .kill();
    assert.match(await first.closed(), /This shell was killed\.$/);
    const second = terminal();
    await second.prompt();
    await shell.close();
    assert.match(await second.closed(), /pinlane is stopping\.$/);
  });
});

describe('job control', () => {
  it('kills the foreground job on Ctrl-C, with its clean-up, and drops what was typed ahead', async () => {
    const { terminal, devices } = await shellRig();
    const user = terminal();
    user.send('pulse relay 1h\r');
    await eventually(() => devices.get('relay').value === 1);
    await user.send('set green on\r\x03').sees(/\^C\npinlane>$/);
    assert.equal(await user.ask('= [relay.value, green.value]'), '[ 0, 0 ]');
  });

  it('does not miss a Ctrl-C that comes in the same packet as its command', async () => {
    const user = (await shellRig()).terminal();
    await user.send('sleep 1h\r\x03get red\r').sees(/red off\npinlane>$/);
  });

  it('moves a job to the background and back', async () => {
    const { terminal, running, devices } = await shellRig();
    const user = terminal();
    user.send('pulse relay 1h\r');
    const { id, parent } = await running('pulse relay 1h');
    assert.match(parent.name, /^shell 127\.0\.0\.1:\d+$/);
    await user.send('\x1a').sees(`[${id}] in the background: pulse relay 1h\npinlane>`);
    assert.equal(await user.ask('jobs'), `[${id}]  waiting  pulse relay 1h`);
    assert.equal(devices.get('relay').value, 1);
    await user.send('fg \t\r').sees(new RegExp(`fg ${id}\npulse relay 1h$`));
    await user.send('\x03').prompt();
    assert.equal(await user.ask('jobs'), 'No background jobs.');
  });

  it('reports how each background job ends', async () => {
    const { terminal, running } = await shellRig();
    const user = terminal();
    await user.send('get red &\r').sees(/red off\n\[\d+\] done: get red\n/);
    await user.send('& = null.x\r').sees(/error: TypeError.*\n\[\d+\] failed: = null\.x\n/);
    user.send('&sleep 1h\r');
    const { id } = await running('sleep 1h');
    await user.send(`kill ${id}\r`).sees(`[${id}] killed: sleep 1h`);
  });

  it('says when there is no such job', async () => {
    const { pipe } = await shellRig();
    assert.match(await pipe('fg\nfg 99\n'), /^error: There are no background jobs.*\nerror: .* no job 99/);
  });

  it('allows 32 background jobs', async () => {
    const { terminal } = await shellRig();
    const user = terminal();
    await user.send('& sleep 1h\r'.repeat(33)).sees(/may have 32 background jobs.*\npinlane>$/);
    await user.send('watch\r\x1a').sees(/watch\nerror: A connection may have 32 background jobs.*$/);
    await user.send('\x03').prompt();
  });

  it('leaves on Ctrl-D during a command that would never end', async () => {
    const user = (await shellRig()).terminal();
    assert.match(await user.send('watch\r\x04').closed(), /pinlane> watch$/);
  });

  it('switches off a pulse whose client is cut off', async () => {
    const { terminal, devices, noShells } = await shellRig();
    const user = terminal().send('& pulse relay 1h\r');
    await eventually(() => devices.get('relay').value === 1);
    user.socket.resetAndDestroy();
    await noShells();
    assert.equal(devices.get('relay').value, 0);
  });
});
