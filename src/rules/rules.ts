// Connects the config's rules to their triggers, and follows reloads.
import type { Config, RuleConfig } from '../config/types.js';
import type { DaemonContext, RemoteEvent } from '../context/daemon-context.js';
import type { Change, Part } from '../context/part.js';
import type { DeviceEvent, EventName } from '../devices/device.js';
import type { AnyDevice } from '../devices/kinds/index.js';
import { isLoad } from '../devices/load.js';
import { killAll, type Connection, type Task, type Timer } from '../sched/index.js';
import { ConfigError } from '../toml/config-error.js';
import { checkRules, type CheckedRule } from './check-rules.js';
import type { CronTable } from './cron-table.js';
import { Rule } from './rule.js';

/** What makes two rules the same. Not their lines or names: both change when a rule is added above. */
function meaning({ trigger, condition, commands, overlap = 'queue' }: RuleConfig): string {
  return JSON.stringify([{ ...trigger, line: undefined }, condition, commands.map(({ text }) => text), overlap]);
}

function remoteKey({ board, name, event }: Omit<RemoteEvent, 'value'>): string {
  return `${board}/${name}.${event}`;
}

export class Rules implements Part {
  private rules: Rule[] = [];
  private hooks: Connection[] = [];
  /** They last across reloads, so that an interval keeps its phase. */
  private readonly intervals = new Map<Rule, Timer>();
  /** Runs of rules that a reload has removed. */
  private readonly finishing = new Set<Task>();
  private cron: CronTable | undefined;

  constructor(private readonly daemon: DaemonContext) {}

  async prepare(config: Config): Promise<Change> {
    const { rules, problems } = await checkRules(config);
    if (problems.length > 0) throw new ConfigError(config.file, problems);
    if (config.rules.some(({ trigger }) => trigger.type === 'cron')) {
      this.cron ??= new (await import('./cron-table.js')).CronTable(this.daemon);
    }
    return { commit: () => this.replace(rules), abort() {} };
  }

  async close(): Promise<void> {
    const tasks = [...this.finishing, ...this.rules.flatMap((rule) => [...rule.runs])];
    for (const rule of this.rules.splice(0)) this.retire(rule);
    this.connect();
    await Promise.allSettled([this.cron?.close(), killAll(tasks)]);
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
      for (const run of rule.runs) this.letFinish(rule, run);
    }
    this.cron?.follow(this.rules);
    this.connect();
  }

  private create(checked: CheckedRule): Rule {
    const { scheduler } = this.daemon;
    const { trigger } = checked.config;
    const rule = new Rule(this.daemon, checked);
    if (trigger.type !== 'every') return rule;
    let dueMs = scheduler.now();
    const tick = (missed: number): void => {
      dueMs += (1 + missed) * trigger.intervalMs;
      rule.fireAt(Math.min(dueMs, scheduler.now()));
    };
    this.intervals.set(rule, scheduler.every(trigger.intervalMs, tick));
    return rule;
  }

  private retire(rule: Rule): void {
    rule.retire();
    this.intervals.get(rule)?.cancel();
    this.intervals.delete(rule);
  }

  private letFinish({ config }: Rule, run: Task): void {
    this.finishing.add(run);
    run.ended.once(() => this.finishing.delete(run));
    const fate = `That run goes on, but switches no output on; "kill ${run.id}" ends it.`;
    this.daemon.logs.logger('rules').info(`${config.name} was changed or removed while running. ${fate}`);
  }

  /**
   * Each rule hooks the one signal that it is about, so an event costs the same however many rules there are.
   * All are hooked afresh, as devices may have been replaced, and rules on one event start in the file's order.
   */
  private connect(): void {
    const { devices, remoteEvents, scheduler } = this.daemon;
    for (const hook of this.hooks) hook.disconnect();
    this.hooks = [];
    const remote = new Map<string, Rule[]>();
    for (const rule of this.rules) {
      const { trigger } = rule.config;
      if (trigger.type !== 'event') continue;
      const { board, device: name, event } = trigger;
      if (board !== undefined) add(remote, remoteKey({ board, name, event }), rule);
      else this.hook(rule, devices.get(name), event as EventName);
    }
    if (remote.size === 0) return;
    const fire = (rule: Rule): void => rule.fireAt(scheduler.now());
    this.hooks.push(remoteEvents.connect((event) => remote.get(remoteKey(event))?.forEach(fire)));
  }

  private hook(rule: Rule, device: AnyDevice, event: EventName): void {
    const fire = ({ timeMs }: DeviceEvent): void => rule.fire(timeMs, isLoad(device) ? device.cause : undefined);
    this.hooks.push(device.events.connect(event, fire));
  }
}

function add(groups: Map<string, Rule[]>, key: string, rule: Rule): void {
  if (!groups.get(key)?.push(rule)) groups.set(key, [rule]);
}
