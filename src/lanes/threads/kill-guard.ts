// Ending a thread while koffi sets itself up aborts the whole process. A lane guards that moment with
// `withoutKill`, and whoever wants to end it waits in `prepareKill` until the moment is over.
import { me, Row } from './roster.js';

const KILLABLE = 0;
const GUARDED = 1;
const DYING = 2;

export function withoutKill<T>(work: () => T): T {
  const word = me.row + Row.killGuard;
  const before = Atomics.compareExchange(me.roster, word, KILLABLE, GUARDED);
  if (before === GUARDED) return work();
  // The end is on its way, and interrupts this wait.
  while (before === DYING) Atomics.wait(me.roster, word, DYING);
  try {
    return work();
  } finally {
    Atomics.store(me.roster, word, KILLABLE);
    Atomics.notify(me.roster, word);
  }
}

/** Keeps the lanes in `rows` from entering `withoutKill` again. False if one is still inside after `patienceMs`. */
export function prepareKill(rows: readonly number[], patienceMs: number): boolean {
  const prepared = rows.filter((row) => {
    while (Atomics.compareExchange(me.roster, row + Row.killGuard, KILLABLE, DYING) === GUARDED) {
      if (Atomics.wait(me.roster, row + Row.killGuard, GUARDED, patienceMs) === 'timed-out') return false;
    }
    return true;
  });
  return prepared.length === rows.length;
}

export function isBeingKilled(row: number): boolean {
  return Atomics.load(me.roster, row + Row.killGuard) === DYING;
}
