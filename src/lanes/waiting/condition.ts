// A condition variable in shared memory. It is two words: a bit for each waiting thread, and a count of
// notifications. A waiter arms it, looks at the data once more, and sleeps until the count has moved.
import { wakeThread } from '../threads/wakeup.js';
import { me, rowAt, MAX_THREADS } from '../threads/roster.js';
import { wakeNotified } from './wait-queues.js';

export const CONDITION_WORDS = 2;

export class Condition {
  constructor(
    readonly words: Int32Array,
    readonly at: number,
  ) {}

  get count(): number {
    return Atomics.load(this.words, this.at + 1);
  }

  /** Gives the count to compare with later. */
  arm(): number {
    const { count } = this;
    // Threads 32 rows apart share a bit, which only costs a needless wakeup.
    Atomics.or(this.words, this.at, 1 << me.index);
    return count;
  }

  /** Call after changing the data. */
  notify(): void {
    if (Atomics.load(this.words, this.at) !== 0) this.#wake();
  }

  /** Cheaper, for data under a lock: a waiter arms before it takes the lock, so its bit is visible by now. */
  notifyAfterLock(): void {
    if (this.words[this.at] !== 0) this.#wake();
  }

  #wake(): void {
    let bits = Atomics.exchange(this.words, this.at, 0);
    Atomics.add(this.words, this.at + 1, 1);
    while (bits !== 0) {
      const bit = 31 - Math.clz32(bits);
      bits ^= 1 << bit;
      for (let index = bit; index < MAX_THREADS; index += 32) {
        if (index === me.index) wakeNotified();
        else wakeThread(rowAt(index));
      }
    }
  }
}
