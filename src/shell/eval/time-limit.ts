// Limits how long typed code may keep the daemon from its other work.
import { Script } from 'node:vm';
import { running } from '../../sched/index.js';
import { errorCode } from '../../text/error-message.js';

const LIMIT_MS = 1000;
const BACKSTOP_MS = 3000;
/** After an interruption, time for `finally` blocks and for the code of other lines. */
const GRACE_MS = 100;
/** Reading the clock costs more than a turn of a quick loop, so there it is read every 2, 4, ... 32 ticks. */
const QUICK_MS = 0.1;
const MAX_STRIDE = 32;

class InterruptedError extends Error {
  override readonly name = 'InterruptedError';

  constructor(ms: number) {
    super(`The code ran for ${ms} ms without waiting, and was interrupted. In a long loop, yield* sleep(1).`);
  }
}

export class TimeLimit {
  /** Set by the first tick in a turn of the event loop. */
  #deadlineMs: number | undefined;
  #checkedAtMs = 0;
  #stride = 1;
  #unchecked = 0;
  #interrupted = false;

  constructor(private readonly onInterrupt: () => void) {}

  /** Throws once the time is up, and again at every call after the grace, so that no `catch` can carry on. */
  tick(): void {
    if (--this.#unchecked > 0) return;
    const nowMs = performance.now();
    this.#stride = nowMs - this.#checkedAtMs < QUICK_MS ? Math.min(2 * this.#stride, MAX_STRIDE) : 1;
    this.#unchecked = this.#stride;
    this.#checkedAtMs = nowMs;
    if (this.#deadlineMs === undefined) {
      this.#deadlineMs = nowMs + LIMIT_MS;
      setImmediate(() => this.#reset());
    }
    if (nowMs < this.#deadlineMs) return;
    this.#unchecked = 0;
    if (!this.#interrupted) {
      this.#interrupted = true;
      this.#deadlineMs = nowMs + GRACE_MS;
      this.onInterrupt();
    }
    throw new InterruptedError(LIMIT_MS);
  }

  #reset(): void {
    this.#deadlineMs = undefined;
    this.#interrupted = false;
    this.#unchecked = 0;
  }
}

// Only a script can be given a time limit, and a global is the only way to pass it something.
const WORK = Symbol.for('pinlane.shell.work');
const callWork = new Script(`globalThis[Symbol.for('${WORK.description}')]()`);

/**
 * For what has no ticks in it, such as a regular expression: has the engine stop `work`, well after a tick would have.
 * `work` must not wait, since no wait of the scheduler may be left half begun.
 */
export function withBackstop<T>(work: () => T): T {
  const before = { ...running };
  let started = false;
  let finish: (() => T) | undefined;
  Reflect.set(globalThis, WORK, () => {
    started = true;
    try {
      const value = work();
      finish = () => value;
    } catch (error) {
      finish = () => {
        throw error;
      };
    }
  });
  // On a starved machine the engine's timer can run out before the work has begun, or after it is done.
  while (!started) {
    try {
      callWork.runInThisContext({ timeout: BACKSTOP_MS });
    } catch (error) {
      if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    }
  }
  Reflect.set(globalThis, WORK, undefined);
  if (finish) return finish();
  Object.assign(running, before);
  throw new InterruptedError(BACKSTOP_MS);
}
