import assert from 'node:assert/strict';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { smallBroker } from '../mqtt/support/small-broker.js';
import { startDaemon } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { ROOT, scratchFolder } from '../support/paths.js';

export const released = (file) => path.join(ROOT, 'test/release', file);
export const readJson = (file) => JSON.parse(readFileSync(released(file), 'utf8'));

/** A new folder with the files of those fixture folders. */
export function copyOf(...folders) {
  const copy = scratchFolder();
  for (const folder of folders) cpSync(released(`fixtures/${folder}`), copy, { recursive: true });
  return copy;
}

/** Like `deepEqual`, but objects may have gained fields. */
export function assertHolds(actual, expected, where = 'the value') {
  if (typeof expected !== 'object' || expected === null) {
    assert.equal(actual, expected, `${where} is ${JSON.stringify(actual)}, and was ${JSON.stringify(expected)}`);
    return;
  }
  if (Array.isArray(expected)) assertHolds(actual?.length, expected.length, `${where}.length`);
  for (const [key, value] of Object.entries(expected)) assertHolds(actual?.[key], value, `${where}.${key}`);
}

export function assertNoneGone(present, promised, where) {
  const gone = promised.filter((name) => !present.includes(name));
  assert.deepEqual(gone, [], `gone from ${where}: ${gone.join(' ')}`);
}

/** Runs board.toml on the simulator, with a copy of the released state folder and a broker of its own. */
export async function startReleasedBoard({ name = 'shed', retained = {} } = {}) {
  const broker = await smallBroker();
  for (const [topic, payload] of Object.entries(retained)) broker.retained.set(topic, payload);
  const mqtt = `[mqtt]\nurl = "${broker.url}"\nname = "${name}"\nallow_commands = ["get", "set"]\n`;
  const config = readFileSync(released('fixtures/config/board.toml'), 'utf8') + mqtt;
  const daemon = await startDaemon({ config, stateDir: copyOf('config', 'state') }).catch((error) => {
    broker.close();
    throw error;
  });

  return {
    ...daemon,
    broker,
    online: () => eventually(() => broker.retained.get(`pinlane/${name}/status`) === 'online', 'the status "online"'),

    async get(route, password) {
      const auth = password && `prometheus:${password}`;
      const [response] = await once(get({ host: '127.0.0.1', port: daemon.webPort, path: route, auth }), 'response');
      return { status: response.statusCode, type: response.headers['content-type'], body: await text(response) };
    },

    /** Greets as the panel's page does, and gives the type of the first answer. */
    async greet(credentials) {
      const socket = new WebSocket(`ws://127.0.0.1:${daemon.webPort}/live`);
      await once(socket, 'open');
      socket.send(JSON.stringify({ type: 'hello', ...credentials }));
      const [data] = await once(socket, 'message');
      socket.terminate();
      return JSON.parse(data).type;
    },

    /** Pipes lines to the shell, and gives all that it answers. */
    shell: (lines) => text(connect(daemon.telnetPort, '127.0.0.1').end(`${lines.join('\n')}\n`)),

    close: () => daemon.stop().finally(broker.close),
  };
}
