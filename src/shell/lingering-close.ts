import type { Socket } from 'node:net';

const LINGER_MS = 2000;
const MAX_LINGERING = 32;

/**
 * Closes sockets so that their last words arrive. Closing one with unread input resets it, and the client may then
 * lose what it has not yet read, so input is discarded for a moment while the client closes its own end.
 */
export class Farewells {
  readonly #lingering = new Set<Socket>();

  say(socket: Socket, lastWords = ''): void {
    if (socket.destroyed) return;
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => {
      clearTimeout(timer);
      this.#lingering.delete(socket);
    });
    // A chunk a turn: a client that floods us must not get more of the processor by being turned away.
    socket.on('data', () => {
      socket.pause();
      setTimeout(() => socket.resume(), 1).unref();
    });
    socket.resume().end(lastWords);
    this.#lingering.add(socket);
    for (const oldest of this.#lingering) {
      if (this.#lingering.size <= MAX_LINGERING) break;
      this.#lingering.delete(oldest.destroy());
    }
  }

  cutShort(): void {
    for (const socket of this.#lingering) socket.destroy();
  }
}
