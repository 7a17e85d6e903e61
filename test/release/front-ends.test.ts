import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { ErrorCode } from 'pinlane/client';
import { pinlane } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { assertHolds, assertNoneGone, readJson, startReleasedBoard } from './released.js';

const { cli, commands, shell, rpc, http, mqtt } = readJson('offered.json');
const { password } = readJson('fixtures/login.json');

/** The names of an object's fields, or of those of a list's items. */
const fieldsOf = (data) => [data ?? {}].flat().flatMap(Object.keys);
const words = (text) => text.match(/\S+/g) ?? [];

describe('the command line of 0.1.0', () => {
  for (const [command, flags] of Object.entries(cli)) {
    it(`keeps "${command}" and its flags`, async () => {
      const { stdout } = await pinlane([...words(command).slice(1), '--help']);
      assert.match(stdout, new RegExp(`^Usage: ${command} `));
      const listed = stdout.match(/^ {2}(-\w, )?--[\w-]+/gm).join(' ');
      assertNoneGone(listed.match(/[\w-]+/g), flags, command);
    });
  }
});

describe('the front ends of 0.1.0', () => {
  let board, socket;
  const received = [];
  let lastId = 0;

  // Not through pinlane/client, which could change along with the daemon.
  function call(method, params) {
    const id = ++lastId;
    socket.write(`${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`);
    return eventually(() => received.find((message) => message.id === id), `the answer to ${method}`);
  }

  async function resultOf(method, params) {
    const { result, error } = await call(method, params);
    assert.equal(error, undefined, `${method} ${JSON.stringify(params)}: ${error?.message}`);
    return result;
  }

  const notification = (method) => eventually(() => received.find((message) => message.method === method), method);

  before(async () => {
    board = await startReleasedBoard();
    socket = connect(board.socket);
    createInterface({ input: socket }).on('line', (line) => received.push(JSON.parse(line)));
    await board.online();
  });
  after(() => {
    socket?.destroy();
    return board?.close();
  });

  // First, while the devices are as the start left them.
  it('keep the retained MQTT topics, and what is in them', () => {
    for (const [topic, payload] of Object.entries(mqtt.retained)) {
      assert.ok(board.broker.retained.has(topic), `${topic} is gone`);
      assertHolds(
        typeof payload === 'string' ? board.broker.retained.get(topic) : board.broker.json(topic),
        payload,
        topic,
      );
    }
  });

  it("listen for Home Assistant's birth", () => assertNoneGone(board.broker.filters(), mqtt.subscriptions, 'MQTT'));

  for (const [topic, payload, answerTopic, answer] of mqtt.exchanges) {
    it(`answer ${payload} on ${topic}`, async () => {
      const earlier = board.broker.payloads(answerTopic).length;
      board.broker.publish(topic, payload);
      await eventually(() => {
        assertHolds(JSON.parse(board.broker.payloads(answerTopic).slice(earlier).at(-1)), answer, answerTopic);
        return true;
      }, `the answer on ${answerTopic}`);
    });
  }

  for (const [line, fields] of Object.entries(commands.ending)) {
    it(`run "${line}" as an RPC method`, async () => {
      const [method, ...params] = words(line);
      assertNoneGone(fieldsOf(await resultOf(method, params)), words(fields), `the data of ${line}`);
    });
  }

  for (const line of commands.endless) {
    it(`run "${line}" until it is cancelled`, async () => {
      const running = call('run', { line });
      const id = lastId;
      await resultOf('sleep', ['1ms']);
      assert.equal(await resultOf('cancel', { id }), true);
      assert.equal((await running).error.code, rpc.errors.cancelled);
    });
  }

  it("keep RPC's own methods", async () => {
    for (const [method, params, result] of rpc.methods) assertHolds(await resultOf(method, params), result, method);
  });

  it("keep RPC's notifications, and kill a task by its id", async () => {
    const subscription = await resultOf('subscribe', { devices: ['tick'], events: ['change'] });
    const watching = call('watch', ['tick']);
    const task = await eventually(async () => (await resultOf('ps')).find(({ name }) => name.endsWith('watch tick')));
    await resultOf('toggle', ['tick']);
    for (const [method, fields] of Object.entries(rpc.notifications)) {
      assertNoneGone(fieldsOf((await notification(method)).params), fields, method);
    }
    assert.equal(await resultOf('unsubscribe', { subscription }), true);
    await resultOf('kill', [task.id]);
    assert.equal((await watching).error.code, rpc.errors.cancelled);
  });

  it("keep RPC's error codes", async () => {
    assertHolds(ErrorCode, rpc.errors, 'ErrorCode');
    assert.equal((await call('no_such_method')).error.code, rpc.errors.methodNotFound);
    assert.equal((await call('get', ['no_such_device'])).error.code, rpc.errors.invalidParams);
  });

  for (const [lines, answer] of shell) {
    it(`answer "${lines.join('; ')}" in the shell`, async () => {
      const said = await board.shell([password, ...lines]);
      assert.match(said, new RegExp(answer));
    });
  }

  it('keep the HTTP routes', async () => {
    for (const [route, expected] of Object.entries(http.routes)) {
      const { status, type } = await board.get(route, password);
      assert.deepEqual([route, status, type.split(';')[0]], [route, 200, expected]);
    }
    assert.equal(await board.greet({}), 'locked');
  });

  it('keep the metrics, with their types and labels', async () => {
    const { body } = await board.get('/metrics', password);
    assertNoneGone(body.match(/(?<=^# TYPE ).*/gm), http.metrics, '/metrics');
    for (const name of http.metricsByDevice) {
      assert.match(body, new RegExp(`^${name}\\{(?=.*device="door")(?=.*kind="input")`, 'm'));
    }
  });

  it('say "offline" over MQTT at a stop', async () => {
    await board.stop();
    await eventually(() => board.broker.retained.get('pinlane/shed/status') === 'offline');
  });
});
