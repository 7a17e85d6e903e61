// The Unix sockets that Node.js lacks: datagrams, and abstract names, which start with a zero byte and are no file.
import { closeSync } from 'node:fs';
import { connect, type Server, Socket } from 'node:net';
import { systemCall } from '../libc.js';
import { undoOnFailure } from './failure.js';

const AF_UNIX = 1;
const SOCK_STREAM = 1;
export const SOCK_DGRAM = 2;
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;

/** Before 20.8, Node.js cuts a name at its zero byte, which makes all of them one. The C library stands in there. */
const [MAJOR = 0, MINOR = 0] = process.versions.node.split('.').map(Number);
const BUILT_IN = MAJOR > 20 || (MAJOR === 20 && MINOR >= 8);

const socket = systemCall('int socket(int domain, int type, int protocol)');
const nativeBind = systemCall('int bind(int fd, void *address, unsigned int size)');
const nativeConnect = systemCall('int connect(int fd, void *address, unsigned int size)');

/** A failure may be thrown, or come as the server's `error` event. */
export function listenAbstract(server: Server, path: string, listening: () => void): void {
  server.listen(BUILT_IN ? { path } : { fd: openSocket(SOCK_STREAM, path, nativeBind) }, listening);
}

/** A failure may be thrown, or come as the socket's `error` event. */
export function connectAbstract(path: string): Socket {
  return BUILT_IN
    ? connect({ path })
    : new Socket({ fd: openSocket(SOCK_STREAM, path, nativeConnect), readable: true });
}

/** Makes a socket that never blocks, and gives its descriptor once `use` has worked on it with the address of `path`. */
export function openSocket(
  type: number,
  path: string,
  use: (fd: number, address: Buffer, size: number) => void,
): number {
  const address = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), Buffer.from(path)]);
  const fd = socket(AF_UNIX, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  undoOnFailure(
    () => closeSync(fd),
    () => use(fd, address, address.length),
  );
  return fd;
}
