// Each thread sleeps on one shared word, a futex, which is 1 while it wants to be woken. Whatever it waits for in
// other threads wakes it through that word, and waking a thread that is already awake costs no system call.
import { me, Row, rowAt, MAX_THREADS } from './roster.js';
import { isBeingKilled } from './kill-guard.js';

type WaitAsync = (words: Int32Array, at: number, value: number) => { value: string | Promise<string> };
const { waitAsync } = Atomics as unknown as { waitAsync: WaitAsync };

export function wakeThread(row: number, evenIfAwake = false): void {
  const asleep = Atomics.exchange(me.roster, row + Row.wakeup, 0) === 1;
  if ((asleep || evenIfAwake) && !isBeingKilled(row)) Atomics.notify(me.roster, row + Row.wakeup);
}

/** After a lane has ended, perhaps halfway through waking somebody. */
export function wakeAllThreads(): void {
  for (let index = 0; index < MAX_THREADS; index++) {
    const row = rowAt(index);
    if (index === 0 || Atomics.load(me.roster, row + Row.id) !== 0) wakeThread(row, true);
  }
}

let listening = false;

/** Calls `onWakeup` from the event loop at the next wakeup, unless a call is already due. Keeps no process alive. */
export function awaitWakeup(onWakeup: () => void): void {
  if (listening) return;
  listening = true;
  Atomics.store(me.roster, me.row + Row.wakeup, 1);
  void Promise.resolve(waitAsync(me.roster, me.row + Row.wakeup, 1).value).then(() => {
    listening = false;
    onWakeup();
  });
}

/** Blocks until a wakeup, unless `isNotified`, and says whether one came. For lanes only. */
export function blockUntilWakeup(timeoutMs: number, isNotified: () => boolean): boolean {
  const wakeup = me.row + Row.wakeup;
  Atomics.store(me.roster, wakeup, 1);
  return isNotified() || Atomics.wait(me.roster, wakeup, 1, timeoutMs) !== 'timed-out';
}
