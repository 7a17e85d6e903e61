import type { Socket } from 'node:net';

export const MAX_PENDING = 64;
/** Longer than the longest wait after a wrong password. */
const MAX_STAY_MS = 30_000;

/** The connections that are not signed-in pages. When it is full the oldest goes, so idle ones lock nobody out. */
export class PendingConnections {
  private readonly deadlines = new Map<Socket, NodeJS.Timeout>();

  enter(socket: Socket): void {
    const [oldest] = this.deadlines.keys();
    if (oldest && this.deadlines.size >= MAX_PENDING) this.evict(oldest);
    const deadline = setTimeout(() => this.evict(socket), MAX_STAY_MS);
    this.deadlines.set(socket, deadline);
    socket.once('close', () => this.leave(socket));
  }

  leave(socket: Socket): void {
    clearTimeout(this.deadlines.get(socket));
    this.deadlines.delete(socket);
  }

  clear(): void {
    for (const socket of this.deadlines.keys()) this.evict(socket);
  }

  private evict(socket: Socket): void {
    this.leave(socket);
    socket.destroy();
  }
}
