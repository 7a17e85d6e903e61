// Listening on the Unix socket.
import { once } from 'node:events';
import path from 'node:path';
import { chmodSync, lstatSync, mkdirSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { errorCode, errorMessage } from '../../text/error-message.js';

/** `sun_path` less its NUL. Node.js 18 and 20 cut a longer path short without an error. */
const MAX_PATH_BYTES = process.platform === 'darwin' ? 103 : 107;
const ELSEWHERE = 'Name another path with --socket.';

/** Listens on `file`. If a daemon answers there: with `anyName` on a name beside it, and otherwise not at all. */
export async function listenOnSocket(file: string, anyName: boolean): Promise<{ server: Server; file: string }> {
  try {
    const { dir, name, ext } = path.parse(file);
    for (let number = 1; ; number++) {
      const candidate = number === 1 ? file : path.join(dir, `${name}-${number}${ext}`);
      if (await removeStale(candidate)) return { server: await bind(candidate), file: candidate };
      if (!anyName) throw Object.assign(new Error('in use'), { code: 'EADDRINUSE' });
    }
  } catch (error) {
    throw new Error(`Cannot open the control socket ${file}: ${explain(error)}`, { cause: error });
  }
}

/** Removes what a crashed daemon left at `file`. False if a live one is there. */
async function removeStale(file: string): Promise<boolean> {
  if (Buffer.byteLength(file) > MAX_PATH_BYTES) throw new Error(`its path is longer than ${MAX_PATH_BYTES} bytes`);
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o750 });
  const found = lstatSync(file, { throwIfNoEntry: false });
  if (!found) return true;
  if (!found.isSocket()) throw new Error('a file that is not a socket has that name');
  if (await answers(file)) return false;
  rmSync(file, { force: true });
  return true;
}

/** Whether a daemon listens at `file`. */
export function answers(file: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const probe = connect(file, () => {
      probe.destroy();
      resolve(true);
    });
    probe.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ECONNREFUSED' || error.code === 'ENOENT') resolve(false);
      // A daemon too busy to accept is still alive.
      else if (error.code === 'EAGAIN') resolve(true);
      else reject(error);
    });
  });
}

async function bind(file: string): Promise<Server> {
  const server = createServer({ allowHalfOpen: true, pauseOnConnect: true });
  // `listen` makes the file before it returns, so under this mask there is no moment at which others may connect.
  const mask = process.umask(0o077);
  try {
    // Without "./", a name such as "8080" would be taken for a port.
    server.listen({ path: path.isAbsolute(file) ? file : `./${file}` });
  } finally {
    process.umask(mask);
  }
  await once(server, 'listening');
  chmodSync(file, 0o660);
  return server;
}

function explain(error: unknown): string {
  switch (errorCode(error)) {
    case 'EADDRINUSE':
      return (
        'another pinlane daemon is running there. Talk to it with "pinlane ctl", stop it ' +
        '("sudo systemctl stop pinlane" if it is the service), or give this one its own --socket and --state-dir.'
      );
    case 'EACCES':
    case 'EPERM':
      return `this user may not write there. ${ELSEWHERE}`;
    case 'EROFS':
      return `the file system is read-only. ${ELSEWHERE}`;
    default:
      return `${errorMessage(error)}. ${ELSEWHERE}`;
  }
}
