import { createRequire } from 'node:module';
import type * as Croner from 'croner';

/** The times that a cron expression stands for. Daylight saving is croner's work. */
export interface CronSchedule {
  /** It names times of day, as opposed to an interval such as every five minutes. */
  readonly fixedTime: boolean;
  /** The first time after `wallMs`, or Infinity. */
  after(wallMs: number): number;
}

const FORMAT = 'Write minute, hour, day, month and weekday, such as "0 7 * * mon-fri"; seconds may come first.';

let croner: typeof Croner | undefined;

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** Throws a RangeError that says what is wrong. */
export function parseCron(expression: string, timeZone?: string): CronSchedule {
  // Loaded on first use, so that a program without cron jobs does not pay for it.
  croner ??= createRequire(import.meta.url)('croner') as typeof Croner;
  const refuse = (reason: string): RangeError =>
    new RangeError(`${JSON.stringify(expression)} is not a cron expression: ${reason}. ${FORMAT}`);
  if (typeof expression !== 'string') throw refuse('it is not text');
  const text = expression.trim();
  const fields = text.split(/\s+/).filter(Boolean).length;
  if (!text.startsWith('@') && fields !== 5 && fields !== 6) throw refuse(`it needs 5 or 6 fields, but has ${fields}`);
  if (text.includes(':')) throw refuse('it has a colon');
  if (timeZone !== undefined && !isTimeZone(timeZone)) {
    throw new RangeError(`There is no time zone ${JSON.stringify(timeZone)}. Use a name such as "Europe/Paris".`);
  }
  const options = { mode: '5-or-6-parts', fixedTimeRule: 'no-wildcard' } as const;
  let schedule: CronSchedule;
  try {
    const cron = new croner.Cron(text, { ...options, timezone: timeZone });
    schedule = {
      fixedTime: new croner.CronPattern(text, timeZone, options).isFixedTime,
      after: (wallMs) => cron.nextRun(new Date(wallMs))?.getTime() ?? Infinity,
    };
  } catch (error) {
    throw refuse((error as Error).message.replace(/^CronPattern: /, '').replace(/\.$/, ''));
  }
  if (schedule.after(Date.now()) === Infinity) throw refuse('that date never comes');
  return schedule;
}

/** The last of a schedule's times after `fromMs` and up to `untilMs`. */
export function latestTime(schedule: CronSchedule, fromMs: number, untilMs: number): number | undefined {
  // Looks back twice as far each time: three hours of a schedule in seconds are too many to walk through.
  for (let backMs = 1000; ; backMs *= 2) {
    let latestMs: number | undefined;
    let timeMs = Math.max(fromMs, untilMs - backMs);
    while ((timeMs = schedule.after(timeMs)) <= untilMs) latestMs = timeMs;
    if (latestMs !== undefined || untilMs - backMs <= fromMs) return latestMs;
  }
}
