import assert from 'node:assert/strict';
import { statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import sinon from 'sinon';
import { passwordFile, storePassword } from '../../src/access/password-file.js';
import { passwordOf } from '../../src/access/password.js';
import { TOKEN_LIFE_MS, Tokens } from '../../src/web/tokens.js';
import { startPanel } from '../support/panel.js';
import { scratchFolder } from '../support/paths.js';

const password = 'grüne: wiese';
const types = (page) => page.messages.map(({ type }) => type);

describe('the panel with a password', () => {
  let panel;
  beforeEach(async () => (panel = await startPanel({ password })));
  afterEach(() => panel.close());

  it('tells a page nothing, and does nothing for it, until it has signed in', async () => {
    const eager = await panel.dial();
    eager.send({ type: 'hello', token: '1.x' });
    eager.send({ type: 'run', id: 1, command: 'set relay on' });
    const rude = await panel.dial();
    rude.send({ type: 'run', id: 1, command: 'set relay on' });
    await Promise.all([eager.closed(), rude.closed()]);
    assert.deepEqual([eager.messages, rude.messages], [[{ type: 'locked', problem: '' }], []]);
    assert.equal(panel.simulator.value('relay'), 0);
  });

  it('refuses a wrong password, and logs where it came from', async () => {
    const page = await panel.open({ password: 'not this one' });
    assert.deepEqual(page.messages, [{ type: 'locked', problem: 'That password is wrong.' }]);
    assert.ok(panel.logged().includes('Wrong password from 127.0.0.1.'));
  });

  it('gives a token for the right one, which outlasts a restart', async () => {
    const { token } = await (await panel.open({ password })).next('welcome');
    await panel.close();
    panel = await startPanel({ stateDir: panel.stateDir });
    assert.equal(types(await panel.open({ token }))[0], 'welcome');
    assert.equal(statSync(path.join(panel.stateDir, 'panel-key.json')).mode & 0o777, 0o600);
  });

  it('ends pages, tokens and scrapes when the password changes', async () => {
    const page = await panel.open({ password });
    const { token } = await page.next('welcome');
    await storePassword(panel.stateDir, 'another one');
    panel.tick();
    await page.closed();
    assert.deepEqual(types(await panel.open({ token })), ['locked']);
    assert.equal((await panel.get('/metrics', { auth: `x:${password}` })).status, 401);
  });

  it('lets nobody in when the password file is damaged', async () => {
    writeFileSync(passwordFile(panel.stateDir), '');
    assert.match((await (await panel.open({ password })).next('locked')).problem, /pinlane passwd/);
    assert.equal((await panel.get('/metrics', { auth: 'x:' })).status, 401);
  });

  it('asks a scraper for basic authentication, and hashes its password only once', async () => {
    const { status, headers, body } = await panel.get('/metrics');
    assert.deepEqual([status, headers['www-authenticate']?.split(' ')[0]], [401, 'Basic']);
    assert.doesNotMatch(body, /pinlane_/);
    const check = sinon.spy(passwordOf(panel.stateDir), 'check');
    for (const user of ['a', 'b', ''])
      assert.equal((await panel.get('/metrics', { auth: `${user}:${password}` })).status, 200);
    assert.equal(check.callCount, 1);
  });

  it('makes the right password wait its turn again after a wrong one', async () => {
    const check = sinon.spy(passwordOf(panel.stateDir), 'check');
    const statuses = [];
    for (const attempt of [password, 'a guess', password])
      statuses.push((await panel.get('/metrics', { auth: `x:${attempt}` })).status);
    assert.deepEqual([statuses, check.callCount], [[200, 401, 200], 3]);
  });
});

describe('a token', () => {
  it('is good for 30 days, unaltered, on the board that issued it', async () => {
    const [tokens, others] = await Promise.all([0, 1].map(() => Tokens.open(scratchFolder(), assert.fail)));
    const token = tokens.issue('stamp', 0);
    assert.equal(tokens.accepts(token, 'stamp', TOKEN_LIFE_MS - 1), true);
    assert.equal(tokens.accepts(token, 'stamp', TOKEN_LIFE_MS), false);
    assert.equal(others.accepts(token, 'stamp', 0), false);
    for (const altered of [`9${token}`, `${token}x`, '', 'é'.repeat(token.length)]) {
      assert.equal(tokens.accepts(altered, 'stamp', 0), false);
    }
  });

  it('works, with a warning, when its key cannot be saved', async () => {
    const warn = sinon.spy();
    const tokens = await Tokens.open('/dev/null', warn);
    assert.equal(tokens.accepts(tokens.issue('stamp'), 'stamp'), true);
    assert.match(warn.firstCall.args[0], /sign in again after a restart/);
  });
});
