import type { Socket } from 'node:net';

/** With this much unsent, no further command starts and streamed lines are dropped. */
const FULL_BYTES = 64 * 1024;
/** A burst goes to the kernel in pieces of this size, so that it does not count against a client that keeps up. */
const BATCH_BYTES = 16 * 1024;

/** What is on its way to one client. Small pieces are joined, so a backlog costs little more than its bytes. */
export class Outbox {
  /** One character a byte. */
  #pending = '';
  #onEnd: (() => void) | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly onSent: () => void,
  ) {}

  get size(): number {
    return this.#pending.length + this.socket.writableLength;
  }

  get full(): boolean {
    return this.size >= FULL_BYTES;
  }

  /** UTF-8 never holds the byte 255, so text needs no telnet escaping. */
  write(data: string | readonly number[]): void {
    if (data.length === 0 || this.#onEnd || !this.socket.writable) return;
    if (this.#pending === '') queueMicrotask(() => this.flush());
    this.#pending += Buffer.from(data).toString('latin1');
    if (this.#pending.length >= BATCH_BYTES) this.flush();
  }

  /** Takes nothing more, and calls `done` once the kernel has it all. */
  end(done: () => void): void {
    this.#onEnd = done;
    this.flush();
  }

  flush(): void {
    if (this.socket.writableLength > 0 || !this.socket.writable) return;
    if (this.#pending === '') return this.#onEnd?.();
    this.socket.write(this.#pending, 'latin1', () => {
      this.flush();
      this.onSent();
    });
    this.#pending = '';
  }
}
