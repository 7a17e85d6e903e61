import path from 'node:path';
import * as v from 'valibot';
import { latestTime, parseCron, type CronSchedule } from '../actors/cron-schedule.js';
import { CHECK_MS, CORRECTION_MS, CronTimes, wallClockOf, zoneOffsetMs } from '../actors/cron-times.js';
import type { DaemonContext } from '../context/daemon-context.js';
import type { Timer } from '../sched/index.js';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';
import type { Rule } from './rule.js';

/** `cron.json`: when each rule at a fixed time of day last fired, in milliseconds since 1970. */
const SAVED = v.object({ fired: v.record(v.string(), v.number()) });
type Saved = v.InferOutput<typeof SAVED>;

interface Job {
  readonly expression: string;
  /** Names it in the file. */
  readonly key: string;
  readonly schedule: CronSchedule;
  readonly times: CronTimes;
}

/**
 * The cron rules, on one timer, so that those whose times were missed together fire in the order of those times.
 * It saves when each fired: a board without a clock restarts in the past, and then meets those times again.
 */
export class CronTable {
  private jobs = new Map<Rule, Job>();
  private timer: Timer | undefined;
  private checkAtMs = 0;
  private readonly wallClock: () => number;
  private readonly file: VersionedFile<Saved> | undefined;
  private readonly firedBefore: Saved['fired'];
  private failing = false;

  constructor(private readonly daemon: DaemonContext) {
    const { scheduler, runStateDir } = daemon;
    this.wallClock = wallClockOf(scheduler.clock);
    if (runStateDir !== undefined) {
      this.file = new VersionedFile(path.join(runStateDir, 'cron.json'), { version: 1, schema: SAVED }, this.warn);
    }
    this.firedBefore = this.file?.load()?.fired ?? {};
  }

  /** Makes the jobs those of `rules`, which are in the file's order. */
  follow(rules: readonly Rule[]): void {
    const jobs = new Map<Rule, Job>();
    for (const rule of rules) {
      const { trigger } = rule.config;
      if (trigger.type === 'cron') jobs.set(rule, this.jobs.get(rule) ?? this.create(rule, trigger.expression));
    }
    this.jobs = jobs;
    for (const { times } of jobs.values()) times.replan();
    this.check();
  }

  async close(): Promise<void> {
    this.follow([]);
    await this.file?.flushed;
  }

  private create({ config }: Rule, expression: string): Job {
    const schedule = parseCron(expression);
    const key = [expression, ...config.commands.map(({ text }) => text)].join('; ');
    const times = new CronTimes(schedule, this.firedBefore[key]);
    times.begin(this.wallClock(), this.daemon.scheduler.now());
    return { expression, key, schedule, times };
  }

  private check(): void {
    const { scheduler } = this.daemon;
    const [nowMs, wallMs] = [scheduler.now(), this.wallClock()];
    const due = [...this.jobs].flatMap(([rule, job]) => {
      const dueMs = job.times.takeDue(wallMs, nowMs);
      return dueMs === undefined ? [] : [{ rule, job, dueMs }];
    });
    due.sort((a, b) => a.dueMs - b.dueMs || clockTime(a.job, a.dueMs) - clockTime(b.job, b.dueMs));
    // After a stall they go among the events at their own times; after a step of the clock, at the time of this check.
    for (const { rule, dueMs } of due) rule.fireAt(Math.max(nowMs - (wallMs - dueMs), Math.min(this.checkAtMs, nowMs)));
    if (due.some(({ job }) => job.schedule.fixedTime)) this.save();
    this.timer?.cancel();
    if (this.jobs.size === 0) return;
    const nextMs = Math.min(wallMs + CHECK_MS, ...[...this.jobs.values()].map(({ times }) => times.nextMs));
    this.checkAtMs = nowMs + nextMs - wallMs;
    this.timer = scheduler.afterUnowned(this.checkAtMs - scheduler.now(), () => this.check());
  }

  private save(): void {
    const fixed = [...this.jobs.values()].filter(({ schedule, times }) => schedule.fixedTime && times.firedMs > 0);
    try {
      this.file?.saveNow({ fired: Object.fromEntries(fixed.map(({ key, times }) => [key, times.firedMs])) });
      this.failing = false;
    } catch (error) {
      const risk = 'so one may fire twice if the board restarts with its clock behind';
      if (!this.failing) this.warn(`When cron rules fired cannot be saved (${errorMessage(error)}), ${risk}.`);
      this.failing = true;
    }
  }

  private readonly warn = (message: string): void => this.daemon.logs.logger('rules').warn(message);
}

/**
 * The time of day that a job stands for, as if local time were UTC. When summer time skips from 02:00 to 03:00, jobs
 * at 02:00 and 02:30 are both due at 03:00, and only this tells their order.
 */
function clockTime({ expression }: Job, dueMs: number): number {
  const localMs = dueMs + zoneOffsetMs(dueMs);
  if (zoneOffsetMs(dueMs - 1) === zoneOffsetMs(dueMs)) return localMs;
  return latestTime(parseCron(expression, 'UTC'), localMs - CORRECTION_MS, localMs) ?? localMs;
}
