import { promises as fs } from 'node:fs';
import type { Logger } from '../log/logger.js';
import { errorCode, errorMessage } from '../text/error-message.js';
import { FORMAT, type Ending, type TraceEntry, type Header } from './format.js';

export const DEFAULT_LIMIT_BYTES = 64 * 2 ** 20;
/** Entries wait this long for company, so this is about what a power cut costs. */
const FLUSH_MS = 250;
const MAX_BACKLOG_BYTES = 4 * 2 ** 20;
/** Kept free for the last entry. */
const END_BYTES = 64;

const ADVICE: Readonly<Record<Exclude<Ending, 'stopped'>, string>> = {
  'size limit': 'has reached its size limit. Raise --record-limit for a longer one',
  'slow disk': 'is on a disk that cannot keep up. Record to a faster one, such as /dev/shm',
};

/** Appends to a trace file without ever blocking the scheduler, and stops rather than leave a gap. */
export class TraceWriter {
  /** Called once, when no more entries are taken. */
  onEnd: (() => void) | undefined;
  private backlog = '';
  private backlogBytes = 0;
  private bytes = 0;
  private ended = false;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  /** An earlier trace is kept as FILE.1, since the restart after a crash must not wipe the record of it. */
  static async open(file: string, limitBytes: number, log: Logger): Promise<TraceWriter> {
    try {
      const present = await fs.stat(file).catch(() => undefined);
      if (present?.isFile() && present.size > 0) {
        if (!(await startsLikeTrace(file))) throw new Error('it holds something other than a trace');
        await fs.rename(file, `${file}.1`);
      }
      // Commands and scripts' options are the owner's business.
      return new TraceWriter(file, await fs.open(file, 'w', 0o600), limitBytes, log);
    } catch (error) {
      const advice = 'Give --record a new file in a folder that this user may write to.';
      throw new Error(`Cannot record to ${file}: ${errorMessage(error)}. ${advice}`, { cause: error });
    }
  }

  private constructor(
    private readonly file: string,
    private readonly handle: fs.FileHandle,
    private readonly limitBytes: number,
    private readonly log: Logger,
  ) {}

  write(entry: Header | TraceEntry): void {
    if (this.ended) return;
    const line = lineOf(entry);
    const bytes = Buffer.byteLength(line);
    // The header always goes in: without it there is no trace.
    if (this.bytes > 0 && this.bytes + bytes + END_BYTES > this.limitBytes) return this.end('size limit', entry.t);
    if (this.backlogBytes > MAX_BACKLOG_BYTES) return this.end('slow disk', entry.t);
    this.bytes += bytes;
    this.backlogBytes += bytes;
    this.backlog += line;
    // Node's timer, not the scheduler's: recording must not add steps to what it records.
    this.timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }

  /** Resolves once everything is on the disk. */
  close(nowMs: number): Promise<void> {
    this.end('stopped', nowMs);
    return this.writing;
  }

  private end(reason: Ending, t: number): void {
    if (this.ended) return;
    if (reason !== 'stopped') this.log.warn(`Recording has stopped: ${this.file} ${ADVICE[reason]}.`);
    this.backlog += lineOf({ type: 'end', t, reason });
    this.flush();
    this.stop();
  }

  private stop(): void {
    if (this.ended) return;
    this.ended = true;
    clearTimeout(this.timer);
    this.writing = this.writing.then(() => this.handle.close()).catch(() => {});
    this.onEnd?.();
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.writing = this.writing.then(() => this.writeBacklog());
  }

  private async writeBacklog(): Promise<void> {
    const text = this.backlog;
    if (text === '') return;
    this.backlog = '';
    this.backlogBytes = 0;
    try {
      await this.handle.appendFile(text);
      await this.handle.datasync().catch((error: unknown) => {
        // A pipe cannot be synced.
        if (errorCode(error) !== 'EINVAL') throw error;
      });
    } catch (error) {
      this.backlog = '';
      this.log.warn(`Recording has stopped: ${this.file}: ${errorMessage(error)}. What it holds can be replayed.`);
      this.stop();
    }
  }
}

function lineOf(entry: Header | TraceEntry): string {
  const microseconds = (ms: number): number => Math.round(ms * 1000) / 1000;
  const due = 'due' in entry && entry.due !== undefined ? microseconds(entry.due) : undefined;
  return `${JSON.stringify({ ...entry, t: microseconds(entry.t), due })}\n`;
}

/** A power cut can leave a trace as a scrap of its first line, or as zeros. */
async function startsLikeTrace(file: string): Promise<boolean> {
  const opening = `{"format":"${FORMAT}"`;
  const handle = await fs.open(file, 'r');
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(opening.length), 0, opening.length, 0);
    return opening.startsWith(buffer.toString('utf8', 0, bytesRead).replace(/\0+$/, ''));
  } finally {
    await handle.close();
  }
}
