// Datagrams to systemd's notification socket. Node.js has no Unix datagram sockets of its own.
import { closeSync } from 'node:fs';
import { systemCall } from './libc.js';
import { openSocket, SOCK_DGRAM } from './system/unix-socket.js';

const SUN_PATH_BYTES = 108;

const sendto = systemCall('long sendto(int fd, void *data, size_t size, int flags, void *to, unsigned int toSize)');

/** `address` is as in `NOTIFY_SOCKET`: a path, or `@` and an abstract name. */
export function sendDatagram(address: string, text: string): void {
  if (Buffer.byteLength(address) > SUN_PATH_BYTES)
    throw new Error(`the socket name ${address} is longer than ${SUN_PATH_BYTES} bytes`);
  const data = Buffer.from(text);
  const path = address.replace(/^@/, '\0');
  closeSync(openSocket(SOCK_DGRAM, path, (fd, to, toSize) => sendto(fd, data, data.length, 0, to, toSize)));
}
