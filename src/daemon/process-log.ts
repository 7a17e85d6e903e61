import { fstatSync } from 'node:fs';
import { Logs } from '../log/logs.js';
import { consoleSink, journaldSink } from '../log/sinks.js';
import type { Scheduler } from '../sched/index.js';
import { errorMessage } from '../text/error-message.js';
import { TokenBucket } from '../timing/token-bucket.js';
import { unblockTerminal } from './unblock-terminal.js';

/** Characters that may wait for a reader that has stopped. */
const MAX_UNWRITTEN = 256 * 1024;
const STACK_FRAMES = 4;
const WARNING_SPACING_MS = 10_000;

/** The variable is inherited by whatever a service starts, so only the match with the real stream counts. */
function goesToJournal(): boolean {
  if (!process.env.JOURNAL_STREAM) return false;
  const { dev, ino } = fstatSync(1);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

/** The log on standard output, with the scheduler's errors and warnings in it. */
export class ProcessLog {
  readonly logs = new Logs();
  /** Set while something else has the terminal. Entries still reach the ring. */
  muted = false;

  constructor(scheduler: Scheduler) {
    const sink = (goesToJournal() ? journaldSink : consoleSink)(process.stdout);
    for (const stream of [process.stdout, process.stderr]) unblockTerminal(stream);
    let dropped = 0;
    this.logs.addSink((entry) => {
      if (this.muted) return;
      if (process.stdout.writableLength > MAX_UNWRITTEN) {
        dropped++;
        return;
      }
      const message = `${dropped} lines were dropped, as nothing was reading them.`;
      if (dropped > 0) sink({ timeMs: entry.timeMs, level: 'warn', module: 'log', message });
      dropped = 0;
      sink(entry);
    });
    scheduler.onError = (error, task) => this.report(task ? `Task ${task.name} failed` : 'A callback failed', error);
    // On a busy board every turn can be slow, and the journal is on an SD card.
    const warnings = new TokenBucket(1, WARNING_SPACING_MS);
    scheduler.onWarning = (message) => {
      this.logs.logger('scheduler')[warnings.tryTake(scheduler.now()) ? 'warn' : 'debug'](message);
    };
  }

  /** For errors that nothing expected, whose place in the code matters. */
  report(what: string, error: unknown): void {
    const log = this.logs.logger('daemon');
    log.error(`${what}: ${errorMessage(error)}`);
    const frames = error instanceof Error ? (error.stack?.match(/^\s+at .*/gm) ?? []) : [];
    for (const frame of frames.slice(0, STACK_FRAMES)) log.error(frame);
  }
}
