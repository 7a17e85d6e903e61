import type { Socket } from 'node:net';

const LINGER_MS = 10_000;
const MAX_LINGERING = 32;

/**
 * Closes a socket so that `lastText` arrives. Closing one with unread input resets it, and the client may then lose
 * what it has not yet read. So input is discarded until the client closes its own end, for at most `lingerMs`.
 */
export function lingeringClose(socket: Socket, lastText = '', lingerMs = LINGER_MS): void {
  const timer = setTimeout(() => socket.destroy(), lingerMs).unref();
  socket.once('close', () => clearTimeout(timer));
  // One chunk a millisecond: a client that floods us must not get more of the processor by being turned away.
  socket.on('data', () => {
    socket.pause();
    setTimeout(() => socket.resume(), 1);
  });
  socket.resume().end(lastText);
}

/** Lingering closes of sockets that no other limit counts. When there are too many, the oldest is destroyed. */
export class LingeringSockets {
  readonly #sockets = new Set<Socket>();

  constructor(private readonly lingerMs = LINGER_MS) {}

  close(socket: Socket, lastText = ''): void {
    if (socket.destroyed) return;
    lingeringClose(socket, lastText, this.lingerMs);
    this.#sockets.add(socket);
    socket.once('close', () => this.#sockets.delete(socket));
    if (this.#sockets.size <= MAX_LINGERING) return;
    const [oldest] = this.#sockets;
    this.#sockets.delete(oldest!);
    oldest!.destroy();
  }

  destroyAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }
}
