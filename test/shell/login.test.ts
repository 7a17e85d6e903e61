import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { passwordFile, storePassword } from '../../src/access/password-file.js';
import { shellRig } from './support/shell-rig.js';

const password = 'öpen sesame';

describe('logging in to the shell', () => {
  it('shows nothing of the password, and keeps it out of the history and the log', async () => {
    const { terminal, logged } = await shellRig({ password });
    const user = terminal();
    await user.sees(/Password:$/);
    await user.send(`junk\x15${password}x\x7f\r`).sees(/Password:\npinlane>$/);
    assert.equal(await user.ask('\x1b[A\x19get red'), 'red off');
    assert.doesNotMatch(user.bytes + logged(), /sesame|junk/);
  });

  it('completes nothing before login, and lets a terminal try again', async () => {
    const { terminal, logged } = await shellRig({ password });
    const user = terminal();
    await user.send('set \t\t\r').sees(/leaves\.\nPassword:\nWrong password\.\nPassword:$/);
    await user.send(`${password}\r`).prompt();
    assert.deepEqual(logged().slice(-2), ['wrong password from 127.0.0.1', 'login from 127.0.0.1']);
  });

  it("takes a script's first line for the password", async () => {
    const { pipe } = await shellRig({ password });
    assert.equal(await pipe(`${password}\nget red\n`), 'red off\n');
  });

  it('runs nothing of a script whose first line is wrong', async () => {
    const { pipe, devices } = await shellRig({ password });
    const output = await pipe(`set relay on\n${password}\nset relay on\n`);
    assert.equal(output, 'error: Wrong password. A script sends it as its first line.\n');
    assert.equal(devices.get('relay').value, 0);
  });

  it('asks from the next connection on when a password is set', async () => {
    const { terminal, stateDir } = await shellRig();
    const early = terminal();
    await early.prompt();
    await storePassword(stateDir, password);
    await terminal().sees(/Password:$/);
    assert.equal(await early.ask('get red'), 'red off');
  });

  it('lets nobody in when the password file is damaged', async () => {
    const { pipe, stateDir, logged } = await shellRig();
    writeFileSync(passwordFile(stateDir), '');
    assert.match(await pipe('\nget red\n'), /^error: The password cannot be checked\.[^\n]*\n$/);
    assert.match(logged().at(-1), /damaged.*pinlane passwd/);
  });

  it('hangs up after 30 s without a password', async () => {
    const { client, until, scheduler, taskNames } = await shellRig({ password, realTime: false });
    const idle = client();
    await until(() => taskNames().some((name) => name.startsWith('shell ')));
    await scheduler.runFor(29_900);
    assert.ok(taskNames().some((name) => name.startsWith('shell ')));
    await scheduler.runFor(200);
    assert.match(await idle.closed(), /No password came within 30 s/);
  });
});
