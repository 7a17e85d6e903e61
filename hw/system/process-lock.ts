// Locks between processes. Each is an abstract Unix socket: it needs no writable folder, and the kernel frees it
// however its holder ends.
import { createServer, type Server } from 'node:net';
import { errorCode } from '../../src/text/error-message.js';
import { connectAbstract, listenAbstract } from './unix-socket.js';

/** Some versions of Node.js pad a shorter name with zeros and some do not, which would make two locks of one. */
const ADDRESS_BYTES = 108;
const ANSWER_MS = 500;

/** The lock is another process's. */
export class LockedError extends Error {
  /** `holder` is like ` (process 412)`, or empty if it did not say. */
  constructor(readonly holder: string) {
    super(`held by another pinlane${holder}`);
  }
}

const held = new Map<string, { readonly server: Server; users: number }>();

/** Takes the lock of that name, and gives the function that frees it. One process may take it many times. */
export async function lock(name: string): Promise<() => void> {
  const entry = held.get(name) ?? { server: await listen(addressOf(name)), users: 0 };
  held.set(name, entry);
  entry.users++;
  return () => {
    if (--entry.users > 0) return;
    held.delete(name);
    entry.server.close();
  };
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) =>
    socket.on('error', () => {}).end(String(process.pid), () => socket.destroy()),
  );
  const error = await new Promise<void>((resolve, reject) =>
    listenAbstract(server.on('error', reject), path, resolve),
  ).catch((error: unknown) => error);
  if (errorCode(error) === 'EADDRINUSE') throw new LockedError(await askHolder(path).catch(() => ''));
  // Any other error means that this system has no such sockets, which is no reason to leave a relay uncontrolled.
  return server.unref();
}

async function askHolder(path: string): Promise<string> {
  const socket = connectAbstract(path);
  socket.setTimeout(ANSWER_MS, () => socket.destroy());
  for await (const pid of socket) return ` (process ${parseInt(String(pid))})`;
  return '';
}

/** A long name is told apart by its end and its FNV-1a hash. Loading node:crypto would slow every start. */
function addressOf(name: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(name)) hash = Math.imul(hash ^ byte, 0x01000193);
  return `\0pinlane ${(hash >>> 0).toString(16)} ${name.replace(/[^ -~]/g, '?').slice(-80)}`.padEnd(ADDRESS_BYTES, ' ');
}
