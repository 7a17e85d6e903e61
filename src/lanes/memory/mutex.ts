// A lock in one shared word: 0, or the holder's id shifted left, with the low bit set when somebody sleeps on it.
import { hasEnded, me } from '../threads/roster.js';
import { MAY_SPIN, pause, SPIN_MS } from '../threads/spin.js';

const NAP_MS = 1;

/** Takes the lock, from a dead holder if need be. False if it is still held after about `patienceMs`. */
export function acquire(words: Int32Array, at: number, patienceMs: number): boolean {
  return Atomics.compareExchange(words, at, 0, me.id << 1) === 0 || contend(words, at, patienceMs);
}

function contend(words: Int32Array, at: number, patienceMs: number): boolean {
  const mine = me.id << 1;
  for (const endMs = performance.now() + SPIN_MS; MAY_SPIN && pause() < endMs;) {
    if (Atomics.load(words, at) === 0 && Atomics.compareExchange(words, at, 0, mine) === 0) return true;
  }
  const deadline = performance.now() + patienceMs;
  for (;;) {
    const held = Atomics.compareExchange(words, at, 0, mine);
    if (held === 0) return true;
    const marked = held | 1;
    if (Atomics.compareExchange(words, at, held, marked) !== held) continue;
    const stalled = Atomics.wait(words, at, marked, NAP_MS) === 'timed-out';
    if (stalled && hasEnded(held >> 1) && Atomics.compareExchange(words, at, marked, mine | 1) === marked) return true;
    if (performance.now() >= deadline) return false;
  }
}

export function release(words: Int32Array, at: number): void {
  if (Atomics.exchange(words, at, 0) & 1) Atomics.notify(words, at);
}
