import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { storePassword } from '../../src/access/password-file.js';
import { RpcServer } from '../../src/rpc/server/server.js';
import { scratchFolder } from '../support/paths.js';
import { rig } from '../support/rig.js';

export const DEVICES = '[buttons.bell]\n[inputs.door]\n[leds.lamp]\n[outputs.relay]\n';
export const TCP = '[rpc]\nlisten = "127.0.0.1:0"\n';

export const request = (id, method, params = undefined) => ({ jsonrpc: '2.0', id, method, params });

/** A core in real time that serves RPC, and bare sockets to it. */
export async function served(config = DEVICES, { password = undefined } = {}) {
  const stateDir = scratchFolder();
  const socket = path.join(stateDir, 'control.sock');
  if (password) await storePassword(stateDir, password);
  let part;
  const board = await rig(config, {
    realTime: true,
    stateDir,
    parts: (host) => [(part = new RpcServer(host, { socket }))],
  });
  // Moving megabytes takes long enough to be warned of.
  board.scheduler.onWarning = () => {};
  const port = Number(part.tcpAddress?.split(':')[1]);
  const sockets = [];

  async function open(target = { path: socket }) {
    const stream = net.connect({ ...target, allowHalfOpen: true }).on('error', () => {});
    sockets.push(stream);
    await once(stream, 'connect');
    let lines;
    const peer = {
      stream,
      send: (...messages) =>
        stream.write(messages.map((m) => `${typeof m === 'string' ? m : JSON.stringify(m)}\n`).join('')),
      /** The next message, or undefined at the end. Nothing is read before the first call. */
      async next() {
        lines ??= createInterface({ input: stream })[Symbol.asyncIterator]();
        const { value } = await lines.next().catch(() => ({}));
        return value?.trim() ? JSON.parse(value) : undefined;
      },
      ask: (message) => (peer.send(message), peer.next()),
    };
    return peer;
  }

  return {
    ...board,
    socket,
    stateDir,
    port,
    open,
    openTcp: () => open({ host: '127.0.0.1', port }),
    taskNames: () => board.scheduler.tasks().map(({ name }) => name),
    async close() {
      for (const stream of sockets) stream.destroy();
      await board.close();
    },
  };
}
