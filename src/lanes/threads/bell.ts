// Each thread has one bell: a shared word that is 1 while the thread wants to be woken. Whatever it waits for in other
// threads rings this one word, and ringing a thread that is already awake costs no system call.
import { me, Seat, seatAt, SEATS } from './roster.js';
import { isDoomed } from './shield.js';

type WaitAsync = (words: Int32Array, at: number, value: number) => { value: string | Promise<string> };
const { waitAsync } = Atomics as unknown as { waitAsync: WaitAsync };

export function ring(seat: number, evenIfRung = false): void {
  const asleep = Atomics.exchange(me.roster, seat + Seat.bell, 0) === 1;
  if ((asleep || evenIfRung) && !isDoomed(seat)) Atomics.notify(me.roster, seat + Seat.bell);
}

/** After a lane has ended, perhaps halfway through ringing somebody. */
export function ringEveryone(): void {
  for (let index = 0; index < SEATS; index++) {
    const seat = seatAt(index);
    if (index === 0 || Atomics.load(me.roster, seat + Seat.id) !== 0) ring(seat, true);
  }
}

let listening = false;

/** Calls `hear` from the event loop at the next ring, unless a call is already due. Keeps no process alive. */
export function listen(hear: () => void): void {
  if (listening) return;
  listening = true;
  Atomics.store(me.roster, me.seat + Seat.bell, 1);
  void Promise.resolve(waitAsync(me.roster, me.seat + Seat.bell, 1).value).then(() => {
    listening = false;
    hear();
  });
}

/** Blocks until a ring, unless `hasNews`, and says whether one came. For lanes only. */
export function blockOnBell(timeoutMs: number, hasNews: () => boolean): boolean {
  const bell = me.seat + Seat.bell;
  Atomics.store(me.roster, bell, 1);
  return hasNews() || Atomics.wait(me.roster, bell, 1, timeoutMs) !== 'timed-out';
}
