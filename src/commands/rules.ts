// Connects the config's rules to their triggers, and follows reloads.
import type { CronJob } from '../actors/cron.js';
import { ConfigError } from '../config/config-error.js';
import type { Config, RuleConfig } from '../config/types.js';
import type { EventName } from '../devices/device.js';
import type { Connection } from '../sched/signal.js';
import type { Task } from '../sched/task.js';
import { parseRules, type CheckedRule } from './check-rules.js';
import type { Host, RemoteEvent } from './host.js';
import type { Change, Part } from './part.js';
import { Rule } from './rule.js';

export function createRules(host: Host): Part {
  return new Rules(host);
}

/** What makes two rules the same. Not their lines or names: both change when a rule is added above. */
function meaning({ trigger, condition, commands, overlap }: RuleConfig): string {
  return JSON.stringify([{ ...trigger, line: undefined }, condition, commands.map(({ text }) => text), overlap]);
}

function remoteKey({ board, name, event }: Omit<RemoteEvent, 'value'>): string {
  return `${board}/${name}.${event}`;
}

class Rules implements Part {
  private rules: Rule[] = [];
  private hooks: Connection[] = [];
  /** How to stop each timer and cron job. They last across reloads, so that an interval keeps its phase. */
  private readonly clocks = new Map<Rule, () => void>();
  /** Runs of rules that a reload has removed. */
  private readonly finishing = new Set<Task>();
  private Cron: typeof CronJob | undefined;

  constructor(private readonly host: Host) {}

  async prepare(config: Config): Promise<Change> {
    const { rules, problems } = await parseRules(config);
    if (problems.length > 0) throw new ConfigError(config.file, problems);
    if (config.rules.some(({ trigger }) => trigger.type === 'cron')) {
      this.Cron ??= (await import('../actors/cron.js')).CronJob;
    }
    return { commit: () => this.replace(rules), abort() {} };
  }

  async close(): Promise<void> {
    const tasks = [...this.finishing, ...this.rules.flatMap((rule) => rule.running ?? [])];
    for (const rule of this.rules.splice(0)) this.retire(rule);
    this.connect();
    for (const task of tasks) task.kill();
    await Promise.allSettled(tasks.map((task) => task.toPromise()));
  }

  private replace(wanted: readonly CheckedRule[]): void {
    const present = new Map<string, Rule[]>();
    for (const rule of this.rules) add(present, meaning(rule.config), rule);
    this.rules = wanted.map((checked) => {
      const kept = present.get(meaning(checked.config))?.shift();
      return kept ? Object.assign(kept, { checked }) : this.create(checked);
    });
    for (const rule of [...present.values()].flat()) {
      this.retire(rule);
      this.letFinish(rule);
    }
    this.connect();
  }

  private create(checked: CheckedRule): Rule {
    const { scheduler } = this.host;
    const { trigger, name } = checked.config;
    const rule = new Rule(this.host, checked);
    if (trigger.type === 'every') {
      const timer = scheduler.every(trigger.intervalMs, rule.fire);
      this.clocks.set(rule, () => timer.cancel());
    } else if (trigger.type === 'cron') {
      const job = new this.Cron!(scheduler, trigger.expression, { name: `cron ${name}` });
      job.due.connect(rule.fire);
      this.clocks.set(rule, () => job.destroy());
    }
    return rule;
  }

  private retire(rule: Rule): void {
    rule.dropQueue();
    this.clocks.get(rule)?.();
    this.clocks.delete(rule);
  }

  /** Killed between "set pump on" and "set pump off", a run would leave the pump on. */
  private letFinish({ running, config }: Rule): void {
    if (!running) return;
    this.finishing.add(running);
    running.ended.once(() => this.finishing.delete(running));
    const message = `${config.name} was changed or removed while running. That run goes on; "kill ${running.id}" ends it.`;
    this.host.logs.logger('rules').info(message);
  }

  /**
   * Each rule hooks the one signal that it is about, so an event costs the same however many rules there are.
   * All are hooked afresh, as devices may have been replaced, and rules on one event start in the file's order.
   */
  private connect(): void {
    const { devices, remoteEvents } = this.host;
    for (const hook of this.hooks) hook.disconnect();
    this.hooks = [];
    const remote = new Map<string, Rule[]>();
    for (const rule of this.rules) {
      const { trigger } = rule.config;
      if (trigger.type !== 'event') continue;
      const { board, device: name, event } = trigger;
      if (board !== undefined) add(remote, remoteKey({ board, name, event }), rule);
      else this.hooks.push(devices.get(name).events.connect(event as EventName, rule.fire));
    }
    if (remote.size === 0) return;
    this.hooks.push(remoteEvents.connect((event) => remote.get(remoteKey(event))?.forEach((rule) => rule.fire())));
  }
}

function add(groups: Map<string, Rule[]>, key: string, rule: Rule): void {
  if (!groups.get(key)?.push(rule)) groups.set(key, [rule]);
}
