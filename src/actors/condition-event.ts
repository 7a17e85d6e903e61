import type { Host } from '../sched/tasks/host.js';
import { checkCallback, checkPeriod } from '../sched/diagnostics/misuse.js';
import type { Operation } from '../sched/waits/operation.js';
import type { Signal } from '../sched/signals/signal.js';
import { waitUntil } from '../sched/waits/wait-until.js';
import { Actor, type ActorOptions } from './actor.js';

/** Fires `met` once, as soon as the predicate gives something truthy. `reset()` arms it again. */
export class ConditionEvent<T = unknown> extends Actor {
  readonly met: Signal<T> = this.signal('met');
  private readonly predicate: () => T;
  private readonly intervalMs: number | undefined;

  /** `intervalMs` is that of `waitUntil`. */
  constructor(host: Host, predicate: () => T, options: ActorOptions & { intervalMs?: number } = {}) {
    super(host, 'condition', options);
    checkCallback('A condition event', predicate);
    if (options.intervalMs !== undefined) checkPeriod('intervalMs', options.intervalMs);
    this.predicate = predicate;
    this.intervalMs = options.intervalMs;
    this.begin();
  }

  /** @internal */
  protected override begin(): void {
    this.launch(() => this.watch());
  }

  private *watch(): Operation<void> {
    this.met.fire(yield* waitUntil(this.predicate, { intervalMs: this.intervalMs }));
  }
}
