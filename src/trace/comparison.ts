import type { Output } from './format.js';
import { describeOutput } from './outputs.js';
import type { Trace } from './trace.js';

export interface Difference {
  /** Its place among the outputs, from 1. */
  readonly number: number;
  /** `other`: another device or value. `time`: the same, too early or too late. */
  readonly kind: 'other' | 'time' | 'missing' | 'extra';
  readonly recorded?: Output;
  readonly replayed?: Output;
}

interface Expected {
  readonly output: Output;
  /** When the daemon would have made it, had it not been late. */
  readonly soonestMs: number;
}

/** Holds a replay's outputs against the trace's, one by one, up to the first that differs. */
export class Comparison {
  matched = 0;
  difference: Difference | undefined;
  /** Set once the replay is past the last step that the trace has in full. */
  pastTheEnd = false;
  private readonly rest: Iterator<Expected, undefined>;
  private next: Expected | undefined;
  private readonly counts = countsOnce();

  constructor(
    trace: Trace,
    private readonly toleranceMs: number,
  ) {
    this.rest = expectations(trace);
    this.next = this.rest.next().value;
  }

  /** Gives the recorded output that `replayed` matches, if it does. */
  check(replayed: Output): Output | undefined {
    const { next, toleranceMs } = this;
    if (this.difference || !this.counts(replayed) || (!next && this.pastTheEnd)) return undefined;
    if (!next) return this.differ('extra', replayed);
    if (describeOutput(next.output) !== describeOutput(replayed)) return this.differ('other', replayed);
    if (replayed.t < next.soonestMs - toleranceMs || replayed.t > next.output.t + toleranceMs) {
      return this.differ('time', replayed);
    }
    this.matched++;
    this.next = this.rest.next().value;
    return next.output;
  }

  finish(): void {
    if (this.next && !this.difference) this.differ('missing', undefined);
  }

  private differ(kind: Difference['kind'], replayed: Output | undefined): undefined {
    this.difference = { number: this.matched + 1, kind, recorded: this.next?.output, replayed };
  }
}

function* expectations(trace: Trace): Generator<Expected, undefined> {
  const counts = countsOnce();
  let soonestMs = trace.header.t;
  for (const entry of trace.entries()) {
    if (entry.type === 'step') soonestMs = Math.min(entry.t, entry.due ?? Infinity);
    else if (entry.type === 'output' && counts(entry)) yield { output: entry, soonestMs };
  }
}

/** A filter that lets a fade count as one output, by its first frame. */
function countsOnce(): (output: Output) => boolean {
  const ramps = new Map<string, string | undefined>();
  return ({ name, ramp }) => {
    const goesOn = ramp !== undefined && ramps.get(name) === ramp;
    ramps.set(name, ramp);
    return !goesOn;
  };
}
