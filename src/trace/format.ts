// A trace is JSON, one value a line: a header, then entries in the order that they happened.
// docs/reference/replay.md describes it. Every `t` is in milliseconds on the daemon's clock.
import type { Level } from '../../hw/driver.js';
import type { Mode } from '../config/types.js';
import type { RemoteEvent } from '../context/daemon-context.js';
import type { HardwareState } from '../devices/device.js';
import type { Score } from '../simon/high-scores.js';

export const FORMAT = 'pinlane-trace';
export const VERSION = 2;

export interface Setup {
  /** For `openConfig`: its form depends on the version. */
  readonly config: unknown;
  /** By name, for each device that this config opened. */
  readonly found: Readonly<Record<string, HardwareState>>;
}

export interface Header extends Setup {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly t: number;
  readonly date: string;
  /** `--mode`, which holds against any config. */
  readonly mode?: Mode;
  readonly scores: readonly Score[];
}

/** A step of the scheduler began. The entries up to the next one happened in it. */
export interface Step {
  readonly type: 'step';
  readonly t: number;
  /** When the next timer was due: before `t` if it ran in this step. Absent if there was none. */
  readonly due?: number;
  /** How many steps have been left out before this one, since nothing of note happened in them. */
  readonly skipped: number;
}

export interface OutputChange {
  readonly type: 'output';
  readonly t: number;
  readonly name: string;
  readonly value: number;
  /** On a buzzer. */
  readonly hz?: number;
  /** The fade that this is one frame of. */
  readonly ramp?: string;
  /** One task made this and the output before it, without a wait in between. */
  readonly sameTurn?: boolean;
}

/** What came from outside, and so must be fed to a replay. */
export type Stimulus = { readonly t: number } & (
  | { readonly type: 'edge'; readonly name: string; readonly level: Level; readonly lost?: number }
  | { readonly type: 'command'; readonly id: number; readonly origin: string; readonly words: readonly string[] }
  /** The command of that id was killed before it had ended. */
  | { readonly type: 'cancel'; readonly id: number }
  /** `kill` ended a task that is no command, such as a rule's. */
  | { readonly type: 'kill'; readonly task: string }
  | { readonly type: 'remote'; readonly event: RemoteEvent }
  | ({ readonly type: 'reload' } & Setup)
);

/** A repeating timer began. Each of its ticks is counted from here, so any error in this would last. */
export interface Repeat {
  readonly type: 'every';
  readonly t: number;
  readonly periodMs: number;
}

/** A task's turn ended well after its step began, so its next sleep began that much later. */
export interface SlowTurn {
  readonly type: 'turn';
  readonly t: number;
  readonly task: string;
}

/** What a command's task is called in a trace and in a replay, whichever front end ran it. */
export const COMMAND_TASK = 'recorded command';

export type Ending = 'stopped' | 'size limit' | 'slow disk';

export type TraceEntry =
  | Step
  | Stimulus
  | OutputChange
  | Repeat
  | SlowTurn
  | { readonly type: 'seed'; readonly t: number; readonly seed: number }
  | { readonly type: 'end'; readonly t: number; readonly reason: Ending };

export function isStimulus(entry: TraceEntry): entry is Stimulus {
  return !['step', 'output', 'every', 'turn', 'seed', 'end'].includes(entry.type);
}
