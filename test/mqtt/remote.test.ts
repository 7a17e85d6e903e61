import assert from 'node:assert/strict';
import { MAX_RUNNING } from '../../src/mqtt/inbound/remote-commands.js';
import { DEVICES, useBroker } from './support/boards.js';

const rule = (when, command) => `[[rules]]\nwhen = "${when}"\ndo = ["${command}"]\n`;

describe("other boards' events", () => {
  const world = useBroker();
  const eventFilters = () => world.broker.filters().filter((filter) => filter.endsWith('/event'));

  it('fire rules, and a press counts as a change', async () => {
    const porch = await world.board();
    const rules = [rule('porch/bell.press', 'toggle lamp'), rule('porch/bell.change', 'toggle plain')];
    const devices = DEVICES + rules.join('') + rule('porch/door.change', 'toggle relay');
    const hall = await world.board({ name: 'hall', devices });
    porch.simulator.drive('bell', 1);
    porch.simulator.drive('door', 1);
    await porch.settle();
    await hall.settle();
    assert.deepEqual(
      ['lamp', 'plain', 'relay'].map((name) => hall.simulator.value(name)),
      [1, 1, 1],
    );
  });

  it('are subscribed to only while a rule names them', async () => {
    const board = await world.board({ devices: DEVICES + rule('shed/bell.press', 'toggle lamp') });
    assert.deepEqual(eventFilters(), ['pinlane/shed/bell/event']);
    await board.reload({ devices: DEVICES + rule('gate/latch.change', 'toggle lamp') });
    await board.settle();
    assert.deepEqual(eventFilters(), ['pinlane/gate/latch/event']);
  });

  it('fire nothing when retained or malformed', async () => {
    world.broker.publish('pinlane/shed/bell/event', '{"event_type":"press"}', true);
    const board = await world.board({ devices: DEVICES + rule('shed/bell.press', 'set relay on') });
    for (const payload of ['press', '{', 'null', '{"event_type":7}'])
      world.broker.publish('pinlane/shed/bell/event', payload);
    await board.settle();
    assert.equal(board.simulator.value('relay'), 0);
    assert.ok(board.said(/retained/) && board.said(/An event looks like/));
  });
});

describe('the publish command', () => {
  const world = useBroker();

  it('sends a message, retained if asked', async () => {
    const board = await world.board();
    await board.run('publish -r house/mood very good');
    await board.settle();
    assert.deepEqual(world.broker.messages.at(-1), { topic: 'house/mood', payload: 'very good', retain: true });
  });

  it('refuses a topic for which a broker would hang up', async () => {
    const { host } = await world.board();
    for (const topic of ['$SYS/x', 'a/#', 'a\0', '\ud800', 'a\uffff', '', 'a/'.repeat(300), 'x'.repeat(2000)]) {
      assert.throws(() => host.publish(topic, '', false), /A topic has/);
    }
  });

  it('fails, and queues nothing, while the board is not online', async () => {
    const board = await world.board({ join: false });
    assert.throws(() => board.host.publish('late', 'x', false), /Nothing was sent: the board is not online/);
    await board.online();
    assert.deepEqual(world.broker.payloads('late'), []);
  });
});

describe('the MQTT command topic', () => {
  const world = useBroker();

  it('runs nothing unless allowed, and follows a reload', async () => {
    const board = await world.board();
    assert.match((await board.ask('get relay')).error, /"get" is not allowed here/);
    await board.reload({ mqtt: 'allow_commands = ["get"]' });
    assert.equal((await board.ask(['GET', 'relay'])).data.value, 0);
    assert.match((await board.ask('set relay on')).error, /not allowed/);
    assert.deepEqual(world.broker.json('pinlane/porch/info').commands, ['get']);
  });

  it('runs no JavaScript, no call and nothing endless, even under "*"', async () => {
    const board = await world.board({ mqtt: 'allow_commands = ["*"]\n[shell]\neval = true' });
    assert.equal((await board.ask('globalThis.overMqtt = 1')).ok, false);
    assert.equal(globalThis.overMqtt, undefined);
    assert.match((await board.ask('call')).error, /not allowed/);
    assert.match((await board.ask('press bell held')).error, /until it is stopped/);
    assert.match((await board.ask({ not: 'words' })).error, /Send a command/);
    assert.match((await board.ask('get '.repeat(2000))).error, /4096 characters/);
  });

  it('takes a bare line, but never a retained one', async () => {
    world.broker.publish('pinlane/porch/command', 'set relay on', true);
    const board = await world.board({ mqtt: 'allow_commands = ["set"]' });
    world.broker.publish('pinlane/porch/command', 'set lamp on');
    await board.settle();
    assert.deepEqual([board.simulator.value('relay'), board.simulator.value('lamp')], [0, 1]);
  });

  it('limits how many run at once', async () => {
    const board = await world.board({ mqtt: 'allow_commands = ["sleep"]' });
    for (let i = 0; i < MAX_RUNNING; i++) world.broker.publish('pinlane/porch/command', 'sleep 1h');
    assert.match((await board.ask('sleep 1h')).error, /64 commands are running/);
  });

  it('keeps the length of a pulse when the broker goes away', async () => {
    const board = await world.board({ mqtt: 'allow_commands = ["pulse"]' });
    world.broker.publish('pinlane/porch/command', 'pulse relay 1s');
    await board.settle();
    world.broker.close();
    await board.when(() => !board.connected());
    await board.advance(999);
    assert.equal(board.simulator.value('relay'), 1);
    await board.advance(1);
    assert.equal(board.simulator.value('relay'), 0);
  });
});
