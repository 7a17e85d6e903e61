import { performance } from 'node:perf_hooks';

/** How a scheduler waits between steps. */
export interface Poller {
  /**
   * Waits until `wake()` or for `timeoutMs`, which may be fractional or Infinity. Returning early does no harm.
   * A busy scheduler passes 0 about once a millisecond: serve what is there and come back.
   * Either block and return nothing, or return a promise. A step follows each wait.
   */
  wait(timeoutMs: number): Promise<void> | undefined | void;
  /** Ends the wait in progress. Called on the scheduler's own thread, at most once a wait. */
  wake(): void;
}

/** @internal Node.js treats a longer one as 1 ms. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
/** Well below what Node's timers can tell apart. */
const SAME_DEADLINE_MS = 0.25;

/** Waits in Node's event loop. A wake resumes the scheduler in a microtask, straight after the callback that woke it. */
export class EventLoopPoller implements Poller {
  private timeout: NodeJS.Timeout | undefined;
  /** When `timeout` is meant to fire; NaN once it has. */
  private deadlineMs = NaN;
  private resolve: (() => void) | undefined;

  wait(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      // No wake may cut this one short: it is the event loop's turn.
      if (timeoutMs <= 0) setImmediate(resolve);
      else this.arm(timeoutMs, resolve);
    });
  }

  wake(): void {
    // Most waits that are woken are followed by one with the same deadline, and Node's timers are slow to replace.
    this.timeout?.unref();
    this.resolve?.();
  }

  private arm(timeoutMs: number, resolve: () => void): void {
    this.resolve = resolve;
    const deadlineMs = timeoutMs === Infinity ? Infinity : performance.now() + timeoutMs;
    const same = deadlineMs === this.deadlineMs || Math.abs(deadlineMs - this.deadlineMs) < SAME_DEADLINE_MS;
    if (same) {
      this.timeout!.ref();
      return;
    }
    clearTimeout(this.timeout);
    this.deadlineMs = deadlineMs;
    // An endless wait has a timeout too, which is what keeps the process alive.
    this.timeout = setTimeout(this.expire, Math.min(Math.ceil(timeoutMs), LONGEST_TIMEOUT_MS));
  }

  private readonly expire = (): void => {
    this.deadlineMs = NaN;
    this.resolve?.();
  };
}
