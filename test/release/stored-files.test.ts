import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { statSync } from 'node:fs';
import path from 'node:path';
import { connect } from 'pinlane/client';
import { pinlane } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { assertHolds, copyOf, readJson, released, startReleasedBoard } from './released.js';

describe('the state folder of 0.1.0', () => {
  const login = readJson('fixtures/login.json');
  const retained = readJson('fixtures/retained.json');
  let board, client;

  before(async () => {
    board = await startReleasedBoard({ name: 'renamed', retained });
    client = await connect({ socket: board.socket });
  });
  after(() => {
    client?.close();
    return board?.close();
  });

  it('gives every score of scores.json', async () => {
    assertHolds(await client.call('simon', ['scores']), readJson('fixtures/state/scores.json').scores, 'scores');
  });

  it('restores the levels of outputs.json', async () => {
    assert.deepEqual([(await client.get('relay')).value, (await client.get('fan')).value], [1, 0]);
  });

  it('asks for its password, and takes it', async () => {
    assert.match(await board.shell([login.password, 'get relay']), /^relay on/m);
    assert.equal(await board.greet({ password: login.password }), 'welcome');
    assert.equal((await board.get('/metrics')).status, 401);
  });

  it('accepts a token that is signed with panel-key.json', async () => {
    const key = Buffer.from(readJson('fixtures/state/panel-key.json').key, 'hex');
    const sign = (untilMs, stamp) =>
      `${untilMs}.${createHmac('sha256', key).update(`${untilMs} ${stamp}`).digest('base64url')}`;
    assert.equal(sign(parseInt(login.token), login.stamp), login.token);

    // A token expires, and is tied to the inode and time of the password's file. So the copy needs its own.
    const { ino, mtimeMs } = statSync(path.join(board.stateDir, 'password'));
    const untilMs = Date.now() + 3_600_000;
    assert.equal(await board.greet({ token: sign(untilMs, `${ino}:${mtimeMs}`) }), 'welcome');
    assert.equal(await board.greet({ token: sign(untilMs, login.stamp) }), 'locked');
  });

  it('keeps the id of mqtt.json, and clears the topics of the name in it', async () => {
    await board.online();
    assert.equal(board.broker.json('pinlane/renamed/info').id, readJson('fixtures/state/mqtt.json').id);
    await eventually(() => Object.keys(retained).every((topic) => !board.broker.retained.has(topic)), 'them to go');
  });
});

describe('the state folder of a killed 0.1.0', () => {
  it('tells "pinlane safe" of every device, though the config has gone', async () => {
    const { file, devices } = readJson('fixtures/killed/safe.json');
    const copy = copyOf('killed');
    const flags = ['--config', file, '--state-dir', copy, '--socket', path.join(copy, 'control.sock')];
    const { status, stdout, stderr } = await pinlane(['safe', ...flags]);
    const said = stdout + stderr;
    // No computer has these chips and LEDs. test/kernel/release.test.ts shows what happens on one that does.
    for (const { name, safe = 'off|given back|silent' } of devices) {
      assert.match(said, new RegExp(`^${name}: (NOT SAFE|${safe === 'keep' ? 'kept' : safe})`, 'm'));
    }
    assert.equal(status, said.includes('NOT SAFE') ? 1 : 0);
  });
});

describe('a trace of 0.1.0', () => {
  for (const [name, matched] of Object.entries({ 'board.trace': 91, 'edges.trace': 4 })) {
    it(`replays to its end, with every output the same: ${name}`, async () => {
      const file = released(`fixtures/${name}`);
      const { status, stdout, stderr } = await pinlane(['replay', '--json', '--no-scripts', file]);
      assert.equal(status, 0, stdout + stderr);
      assertHolds(JSON.parse(stdout), { same: true, matched, ending: 'stopped' }, 'the report');
    });
  }
});
