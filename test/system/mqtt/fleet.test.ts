import assert from 'node:assert/strict';
import mqtt from 'mqtt';
import { pinlane } from '../../support/daemon.js';
import { useSite } from './site.js';

describe('pinlane fleet', () => {
  const site = useSite();
  const fleet = (broker, ...args) => pinlane(['fleet', '--url', broker.url, ...args], { maxBuffer: 1 << 24 });

  it('runs a command where it is allowed, and tells which boards did not', async () => {
    const broker = await site.broker();
    const [porch, hall] = await Promise.all([
      site.board(broker.url, 'porch', { mqtt: 'allow_commands = ["set"]' }),
      site.board(broker.url, 'hall'),
    ]);
    await broker.publish('pinlane/shed/status', 'offline', '-r');
    const all = await fleet(broker, '--all', '--json', '--timeout', '60s', 'set', 'relay', 'on');
    assert.equal(all.status, 1);
    const [refused, done, offline] = JSON.parse(all.stdout);
    assert.match(refused.error, /not allowed here/);
    assert.deepEqual([done.board, done.ok, done.data.value], ['porch', true, 1]);
    assert.deepEqual(offline, { board: 'shed', ok: false, error: 'It is offline.' });
    assert.deepEqual([await porch.value('relay'), await hall.value('relay')], [1, 0]);

    const one = await pinlane(['fleet', '--config', hall.configFile, '--board', 'porch', 'set lamp 40%']);
    assert.equal(one.status, 0);
    assert.match(one.stdout, /^porch: lamp.*40%/);
    assert.match((await fleet(broker, '--board', 'prch')).stderr, /no board "prch".*Did you mean "porch"/);
  });

  it("gives up on a board that does not answer, and keeps strangers' text off the terminal", async () => {
    const broker = await site.broker();
    await broker.publish('pinlane/ghost/status', 'online', '-r');
    await broker.publish('pinlane/ghost/info', '{"version":1,"id":"a","run":"a","devices":[null]}', '-r');
    await broker.publish('pinlane/ghost/simon', '{"state":"\\u001b[2J","score":{}}', '-r');
    assert.match((await fleet(broker)).stdout, /ghost +online +0 +\\x1b\[2J/);
    const { status, stdout } = await fleet(broker, '--all', '--timeout', '100ms', 'list');
    assert.equal(status, 1);
    assert.match(stdout, /ghost: failed: No answer in 100ms/);
  });

  it('lists 1,000 boards', async () => {
    const broker = await site.broker();
    const client = await mqtt.connectAsync(broker.url);
    const devices = Object.fromEntries(Array.from({ length: 10 }, (_, i) => [`led${i}`, 'led']));
    const info = JSON.stringify({ version: 1, id: 'a', run: 'a', devices });
    for (let i = 0; i < 1000; i++) {
      client.publish(`pinlane/b${i}/info`, info, { retain: true });
      client.publish(`pinlane/b${i}/status`, 'online', { retain: true });
    }
    await client.publishAsync('done', '', { qos: 1 });
    await client.endAsync();
    const boards = JSON.parse((await fleet(broker, '--json')).stdout);
    assert.equal(boards.filter((board) => board.devices.led9 === 'led').length, 1000);
    assert.equal(boards.at(-1).name, 'b999');
  });

  it('explains wrong usage, and a broker that is down', async () => {
    const broker = await site.broker();
    await broker.stop();
    const [down, nowhere, badUrl] = await Promise.all([
      fleet(broker),
      fleet(broker, 'list'),
      pinlane(['fleet', '--url', 'me:secret@nonsense']),
    ]);
    assert.deepEqual([down.status, nowhere.status, badUrl.status], [1, 2, 2]);
    assert.match(down.stderr, /Cannot join the broker at mqtt:.*Nothing listens there/);
    assert.match(nowhere.stderr, /--board NAME or --all/);
    assert.doesNotMatch(badUrl.stderr, /secret/);
  });
});
