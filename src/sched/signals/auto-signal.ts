import { checkPeriod } from '../diagnostics/misuse.js';
import type { Scheduler } from '../core/scheduler.js';
import { Signal } from './signal.js';
import type { Timer } from '../time/timers.js';

export interface AutoSignalOptions {
  /** Makes sure of a step, and so a poll, this often (in ms). For a source that cannot call `scheduler.wake()`. */
  every?: number;
  name?: string;
}

/** A signal that the scheduler fires with whatever its poll function returns. */
export class AutoSignal<T> extends Signal<T> {
  /** @internal */
  readonly timer: Timer | undefined;
  /** @internal The last poll gave a value, so there may be more. */
  fired = false;
  private removed = false;

  /** @internal */
  constructor(
    private readonly host: Scheduler,
    private readonly source: () => T | undefined,
    { every, name }: AutoSignalOptions,
  ) {
    super({ name });
    this.scheduler = host;
    if (every === undefined) return;
    checkPeriod('The option every', every);
    this.timer = host.timers.every(every, () => {});
  }

  /** Stops the polling for good. */
  remove(): void {
    this.removed = true;
    this.timer?.cancel();
    this.host.autoSignals = this.host.autoSignals.filter((other) => other !== this);
  }

  /** @internal */
  poll(): void {
    this.fired = false;
    if (this.removed) return;
    try {
      const value = this.source.call(undefined);
      if (value === undefined) return;
      this.fired = true;
      this.fire(value);
    } catch (error) {
      this.host.report(error);
    }
  }
}
