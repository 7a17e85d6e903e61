// With several cores, the other side often answers sooner than a thread can fall asleep and be woken. With one core it
// cannot even run meanwhile, so there nothing spins.
import { availableParallelism } from 'node:os';

export const MAY_SPIN = availableParallelism() > 1;

/** Long enough for the other side to get through many operations before their data has to move to this core. */
const PAUSE_MS = 0.004;

/** Passes a few microseconds without touching shared memory. */
export function pause(): void {
  for (const endMs = performance.now() + PAUSE_MS; performance.now() < endMs;);
}

const PAUSES = 15;
const MOST_SKIPPED = 32;

let skipped = 0;
let toSkip = 0;

/** How many pauses the next wait may spend before it sleeps. The more often they are in vain, the rarer they get. */
export function pausesAllowed(): number {
  if (toSkip === 0) return MAY_SPIN ? PAUSES : 0;
  toSkip--;
  return 0;
}

export function notePauses(paidOff: boolean): void {
  toSkip = skipped = paidOff ? 0 : Math.min(skipped * 2 + 1, MOST_SKIPPED);
}
