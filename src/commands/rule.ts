// One rule at work: its condition, its runs, and what happens when they overlap.
import type { RuleConfig } from '../config/types.js';
import type { Operation } from '../sched/operation.js';
import type { Task } from '../sched/task.js';
import { errorMessage } from '../text/error-message.js';
import type { CheckedRule } from './check-rules.js';
import type { Caller } from './command.js';
import type { Host } from './host.js';
import { causeOfFiring, MAX_FIRINGS_A_SECOND, noteCause, type Chain } from './rule-chain.js';

export const MAX_QUEUED = 1000;
const QUIET_MS = 10_000;
const CALLER: Caller = { origin: 'rule' };

export class Rule {
  private task: Task | undefined;
  /** One entry for each firing that waits its turn. */
  private readonly queue: (Chain | undefined)[] = [];
  private readonly warnedAtMs = new Map<string, number>();

  /** A reload that leaves the rule's meaning as it is swaps `checked`, as its line and number may have changed. */
  constructor(
    private readonly host: Host,
    public checked: CheckedRule,
  ) {}

  get config(): RuleConfig {
    return this.checked.config;
  }

  /** The run in progress. */
  get running(): Task | undefined {
    return this.task?.outcome ? undefined : this.task;
  }

  readonly fire = (): void => {
    const { condition, overlap } = this.config;
    if (condition && (this.host.devices.find(condition.device)?.value ?? 0) > 0 !== condition.on) return;
    const chain = causeOfFiring();
    if (chain && !chain.admits(this, this.host.scheduler.now())) {
      return this.warn(
        `rules set it off over ${MAX_FIRINGS_A_SECOND} times in a second, so the loop was broken. ` +
          'Check that its commands do not cause its own event, or add a "sleep".',
      );
    }
    const { running, queue } = this;
    if (!running) return this.start(chain);
    if (overlap === 'skip') return;
    if (queue.length === 0) running.ended.once(this.startNext);
    if (overlap === 'restart') {
      running.kill();
      queue[0] = chain;
    } else if (queue.length < MAX_QUEUED) {
      queue.push(chain);
    } else {
      this.warn(`${MAX_QUEUED} firings are waiting, so more are dropped. Shorten it, or set overlap = "skip".`);
    }
  };

  dropQueue(): void {
    this.queue.length = 0;
  }

  private start(chain: Chain | undefined): void {
    this.task = this.host.scheduler.spawn(this.run, { name: `rule ${this.config.name}` });
    noteCause(this.task, chain);
  }

  private readonly startNext = (): void => {
    if (this.queue.length === 0) return;
    this.start(this.queue.shift());
    if (this.queue.length > 0) this.task?.ended.once(this.startNext);
  };

  private readonly run = (): Operation<void> => this.runCommands();

  private *runCommands(): Operation<void> {
    for (const command of this.checked.commands) {
      try {
        yield* this.host.commands.run(command, CALLER);
      } catch (error) {
        // The rest still run: one of them may be the "set relay off".
        this.warn(`"${command.words.join(' ')}" failed: ${errorMessage(error)}`, command.words.join(' '));
      }
    }
  }

  /** A rule can fire thousands of times a second, and must not fill the log at that rate. */
  private warn(message: string, topic = message): void {
    const nowMs = this.host.scheduler.now();
    if (nowMs - (this.warnedAtMs.get(topic) ?? -Infinity) < QUIET_MS) return;
    this.warnedAtMs.set(topic, nowMs);
    this.host.logs.logger('rules').warn(`${this.config.name} (line ${this.config.line}): ${message}`);
  }
}
