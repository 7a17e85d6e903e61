// Decides who must log in, and checks attempts at a pace that makes guessing hopeless.
import path from 'node:path';
import { backoffMs } from '../timing/backoff.js';
import { isLoopback } from './loopback.js';
import { matchesPassword, passwordStamp } from './password-file.js';

const PENALTY = { firstMs: 500, longestMs: 16_000 };
const FORGIVEN_AFTER_MS = 15 * 60_000;
const MAX_WAITING_PER_PEER = 16;
const MAX_WAITING = 64;
const MAX_PEERS = 256;

/** `busy`: too many attempts are waiting, and this one was not looked at. */
export type Verdict = 'ok' | 'wrong' | 'busy';

interface Peer {
  failures: number;
  failedAtMs: number;
  waiting: number;
  /** Settles when the peer's latest attempt has been answered. */
  turn: Promise<unknown>;
}

const ignore = (): void => undefined;
const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms).unref());

export class Password {
  readonly #peers = new Map<string, Peer>();
  #hashing: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(
    readonly stateDir: string,
    private readonly wait: (ms: number) => Promise<void> = pause,
  ) {}

  /** Changes whenever the password does, so that a login can end with it. `undefined` when none is set. */
  stamp(): string | undefined {
    return passwordStamp(this.stateDir);
  }

  isSet(): boolean {
    return this.stamp() !== undefined;
  }

  /** Another machine must always log in, so deleting the file of a running daemon opens nothing. */
  requiredFor(peerAddress: string | undefined): boolean {
    return !isLoopback(peerAddress) || this.isSet();
  }

  /**
   * Attempts from one address take turns, and a wrong one holds its turn for a time that doubles, so neither
   * hanging up nor opening more connections helps. Rejects, with a message for the log, when the file is unusable.
   * An attempt whose `signal` is aborted before its turn is not looked at.
   */
  async check(attempt: string, peerAddress: string | undefined, signal?: AbortSignal): Promise<Verdict> {
    const peer = this.#peer(peerAddress ?? '');
    if (peer.waiting >= MAX_WAITING_PER_PEER || this.#waiting >= MAX_WAITING) return 'busy';
    peer.waiting++;
    this.#waiting++;
    const verdict = peer.turn.then(() => (signal?.aborted ? 'busy' : this.#judge(attempt, peer)));
    peer.turn = verdict.catch(ignore);
    try {
      return await verdict;
    } finally {
      peer.waiting--;
      this.#waiting--;
    }
  }

  async #judge(attempt: string, peer: Peer): Promise<Verdict> {
    // One hash at a time bounds the memory that logins take.
    const matches = this.#hashing.then(() => matchesPassword(this.stateDir, attempt));
    this.#hashing = matches.catch(ignore);
    if (await matches) return 'ok';
    // Only time forgives: a success might be another user's, behind the same address.
    if (performance.now() - peer.failedAtMs > FORGIVEN_AFTER_MS) peer.failures = 0;
    peer.failedAtMs = performance.now();
    await this.wait(backoffMs(peer.failures++, PENALTY));
    return 'wrong';
  }

  #peer(address: string): Peer {
    const key = isLoopback(address) ? 'loopback' : address.replace(/^::ffff:/, '');
    const peer = this.#peers.get(key) ?? { failures: 0, failedAtMs: 0, waiting: 0, turn: Promise.resolve() };
    this.#peers.delete(key);
    this.#peers.set(key, peer);
    for (const [oldest, { waiting }] of this.#peers) {
      if (this.#peers.size <= MAX_PEERS) break;
      if (waiting === 0) this.#peers.delete(oldest);
    }
    return peer;
  }
}

const shared = new Map<string, Password>();

/** The one checker of a state folder: failures at the shell, RPC and the panel count together. */
export function passwordOf(stateDir: string): Password {
  const folder = path.resolve(stateDir);
  const password = shared.get(folder) ?? new Password(folder);
  shared.set(folder, password);
  return password;
}
