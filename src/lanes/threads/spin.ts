// With several cores, the other side often answers sooner than a thread can fall asleep and be woken. With one core it
// cannot even run meanwhile, so there nothing spins.
import { availableParallelism } from 'node:os';
import { performance } from 'node:perf_hooks';

export const MAY_SPIN = availableParallelism() > 1;

/** About what it costs to fall asleep and be woken. */
export const SPIN_MS = 0.06;
const MOST_SKIPPED = 32;
const LONGEST_PAUSE_US = 25;

/** How many operations this thread has done since one had to wait. */
let streak = 0;

export function countOperation(): void {
  if (streak < LONGEST_PAUSE_US) streak++;
}

/**
 * Passes some microseconds without touching shared memory, and gives the time. Moving data to another core costs as
 * much as many operations, so in a stream the pause is long and the other side gets through a batch. Between a
 * question and its answer it is short.
 */
export function pause(): number {
  const endMs = performance.now() + (1 + streak) / 1000;
  while (performance.now() < endMs);
  return endMs;
}

/** After spins that were in vain, the next 1, 3, 7, ... waits do not spin. */
let skipped = 0;
let toSkip = 0;

/** Until when the next wait may spin before it sleeps, or 0. */
export function spinDeadlineMs(): number {
  if (toSkip === 0) return MAY_SPIN ? performance.now() + SPIN_MS : 0;
  toSkip--;
  return 0;
}

export function noteSpin(paidOff: boolean): void {
  streak = 0;
  toSkip = skipped = paidOff ? 0 : Math.min(skipped * 2 + 1, MOST_SKIPPED);
}
