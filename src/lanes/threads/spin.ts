// With several cores, the other side often answers sooner than a thread can fall asleep and be woken. With one core it
// cannot even run meanwhile, so there nothing spins.
import { availableParallelism } from 'node:os';
import { performance } from 'node:perf_hooks';

export const MAY_SPIN = availableParallelism() > 1;

/** Long enough for the other side to get through many operations before their data has to move to this core. */
const PAUSE_MS = 0.004;

/** About what it costs to fall asleep and be woken. */
const SPIN_MS = 0.06;
const MOST_SKIPPED = 32;

/** Passes a few microseconds without touching shared memory, and gives the time. */
export function pause(): number {
  const endMs = performance.now() + PAUSE_MS;
  while (performance.now() < endMs);
  return endMs;
}

let skipped = 0;
let toSkip = 0;

/** Until when the next wait may spin before it sleeps, or 0. The more often that is in vain, the rarer it gets. */
export function spinDeadlineMs(): number {
  if (toSkip === 0) return MAY_SPIN ? performance.now() + SPIN_MS : 0;
  toSkip--;
  return 0;
}

export function noteSpin(paidOff: boolean): void {
  toSkip = skipped = paidOff ? 0 : Math.min(skipped * 2 + 1, MOST_SKIPPED);
}
