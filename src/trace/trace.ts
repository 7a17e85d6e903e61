import { readFileSync } from 'node:fs';
import { checkShape } from '../storage/format.js';
import { errorMessage } from '../text/error-message.js';
import { tryParseJson } from '../text/json.js';
import { FORMAT, HEADER, isEntry, isStimulus, VERSION } from './format.js';
import type { Ending, Header, OutputChange, SlowTurn, Step, Stimulus, TraceEntry } from './format.js';

const NEWLINE = 10;

/** A step, and what happened from its start up to the next recorded one. */
export interface RecordedStep {
  readonly step: Step;
  readonly stimuli: Stimulus[];
  readonly slowTurns: SlowTurn[];
  readonly outputs: OutputChange[];
  readonly nextStepMs?: number;
}

/** Whether the step only carried on with earlier work, with no timer due and nothing from outside. */
export function carriesOn({ step, stimuli }: RecordedStep): boolean {
  return stimuli.length === 0 && (step.due ?? Infinity) > step.t;
}

/** A trace file, as far as it is whole. Entries are parsed as they are needed, which keeps a long one small. */
export class Trace {
  readonly header: Header;
  readonly ending: Ending | 'cut short' = 'cut short';
  /** The time of the last entry. */
  readonly endMs: number;
  /** The line at which reading stopped, if that was before the end of the file. */
  readonly brokenLine: number | undefined;
  /** Just after the header, and just after the last good entry. */
  private readonly span: { readonly start: number; end: number };

  /** Throws unless `file` has at least a trace's header. */
  static open(file: string): Trace {
    let bytes;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      const advice = 'Name a file that "pinlane run --record FILE" wrote.';
      throw new Error(`Cannot read the trace ${file}: ${errorMessage(error)}. ${advice}`, { cause: error });
    }
    return new Trace(file, bytes);
  }

  constructor(
    readonly file: string,
    private readonly bytes: Buffer,
  ) {
    const start = bytes.indexOf(NEWLINE) + 1;
    this.header = readHeader(file, tryParseJson(bytes.toString('utf8', 0, start)));
    this.endMs = this.header.t;
    this.span = { start, end: start };
    let line = 2;
    for (const [entry, next] of this.lines(bytes.length)) {
      if (!isEntry(entry)) break;
      this.span.end = next;
      this.endMs = Math.max(this.endMs, entry.t);
      if (entry.type === 'end') this.ending = entry.reason;
      line++;
    }
    this.brokenLine = this.span.end < bytes.length ? line : undefined;
  }

  *entries(): Generator<TraceEntry, undefined> {
    for (const [value] of this.lines(this.span.end)) yield value as TraceEntry;
  }

  *only<T extends TraceEntry['type']>(type: T): Generator<TraceEntry & { type: T }, undefined> {
    for (const entry of this.entries()) if (entry.type === type) yield entry as TraceEntry & { type: T };
  }

  /** The first is the start itself. */
  *steps(): Generator<RecordedStep> {
    const begin = (step: Step): RecordedStep => ({ step, stimuli: [], slowTurns: [], outputs: [] });
    let recorded = begin({ type: 'step', t: this.header.t, skipped: 0 });
    for (const entry of this.entries()) {
      if (entry.type === 'step') {
        yield { ...recorded, nextStepMs: entry.t };
        recorded = begin(entry);
      } else if (entry.type === 'turn') recorded.slowTurns.push(entry);
      else if (entry.type === 'output') recorded.outputs.push(entry);
      else if (isStimulus(entry)) recorded.stimuli.push(entry);
    }
    yield recorded;
  }

  /** Each whole line's value, and where the next begins. */
  private *lines(limit: number): Generator<[unknown, number]> {
    for (let start = this.span.start, end; start < limit && (end = this.bytes.indexOf(NEWLINE, start)) >= 0;) {
      const value = tryParseJson(this.bytes.toString('utf8', start, end));
      yield [value, (start = end + 1)];
    }
  }
}

function readHeader(file: string, value: unknown): Header {
  const header = value as Header | null | undefined;
  const refuse = (why: string): Error => new Error(`${file} ${why}`);
  if (header?.format !== FORMAT) {
    throw refuse('is not a trace, or its first line is incomplete. Make one with "pinlane run --record FILE".');
  }
  if (header.version > VERSION) {
    throw refuse(`is a trace of version ${header.version}, and this pinlane reads up to ${VERSION}. Upgrade pinlane.`);
  }
  try {
    checkShape(HEADER, header);
    return header;
  } catch (error) {
    throw refuse(`has a damaged header (${errorMessage(error)}). Record it again.`);
  }
}
