// Datagrams to systemd's notification socket. Node.js has no Unix datagram sockets of its own.
import { closeSync } from 'node:fs';
import { systemCall } from './libc.js';

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;
const SUN_PATH_BYTES = 108;

const socket = systemCall('int socket(int domain, int type, int protocol)');
const sendto = systemCall('long sendto(int fd, void *data, size_t size, int flags, void *to, unsigned int toSize)');

/** `address` is as in `NOTIFY_SOCKET`: a path, or `@` and an abstract name. */
export function sendDatagram(address: string, text: string): void {
  const name = Buffer.from(address.replace(/^@/, '\0'));
  if (name.length > SUN_PATH_BYTES)
    throw new Error(`the socket name ${address} is longer than ${SUN_PATH_BYTES} bytes`);
  const to = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), name]);
  const data = Buffer.from(text);
  const fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  try {
    sendto(fd, data, data.length, 0, to, to.length);
  } finally {
    closeSync(fd);
  }
}
