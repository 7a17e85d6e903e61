// Ending a thread while koffi sets itself up aborts the whole process. A lane raises its shield for that moment,
// and whoever wants to end it waits until the shield is down.
import { me, Seat } from './roster.js';

const DOWN = 0;
const UP = 1;
const DOOMED = 2;

export function shielded<T>(work: () => T): T {
  const word = me.seat + Seat.shield;
  const before = Atomics.compareExchange(me.roster, word, DOWN, UP);
  if (before === UP) return work();
  // The end is on its way, and interrupts this wait.
  while (before === DOOMED) Atomics.wait(me.roster, word, DOOMED);
  try {
    return work();
  } finally {
    Atomics.store(me.roster, word, DOWN);
    Atomics.notify(me.roster, word);
  }
}

/** Keeps the lanes in `seats` from raising their shields again. False if one is still up after `patienceMs`. */
export function doom(seats: readonly number[], patienceMs: number): boolean {
  const exposed = seats.filter((seat) => {
    while (Atomics.compareExchange(me.roster, seat + Seat.shield, DOWN, DOOMED) === UP) {
      if (Atomics.wait(me.roster, seat + Seat.shield, UP, patienceMs) === 'timed-out') return false;
    }
    return true;
  });
  return exposed.length === seats.length;
}

export function isDoomed(seat: number): boolean {
  return Atomics.load(me.roster, seat + Seat.shield) === DOOMED;
}
