import type { Logger } from '../log/logger.js';
import type { Scheduler } from '../sched/index.js';
import { TokenBucket } from '../timing/token-bucket.js';

const PERIOD_MS = 60_000;
const MOST_A_PERIOD = 20;
const MAX_LENGTH = 400;

export type Warn = (message: string) => void;

/** Warns of what other clients do. They may do it thousands of times a second, and must not fill the log. */
export function throttledWarnings(log: Logger, scheduler: Scheduler): Warn {
  const made = new Set<string>();
  const newPeriod = new TokenBucket(1, PERIOD_MS);
  return (text) => {
    if (newPeriod.tryTake(scheduler.now())) made.clear();
    const message = text.slice(0, MAX_LENGTH);
    if (made.size >= MOST_A_PERIOD || made.has(message)) return;
    made.add(message);
    log.warn(made.size < MOST_A_PERIOD ? message : `${message} Further warnings are left out for up to a minute.`);
  };
}
