import { createRequire } from 'node:module';
import path from 'node:path';
import { currentTask } from '../sched/current.js';
import { Emitter } from '../sched/emitter.js';
import { KilledError } from '../sched/join.js';
import { awaitPromise } from '../sched/promise.js';
import { all, race } from '../sched/race.js';
import { Signal } from '../sched/signal.js';
import { sleep, yieldNow } from '../sched/sleep.js';
import { defer, spawn } from '../sched/spawn.js';
import { TIMEOUT, within } from '../sched/within.js';
import { ClosedError, Pipe } from '../sync/pipe.js';
import * as lanes from './index.js';
import type { LaneContext } from './life/context.js';

/** The scheduler's operations that a body may need, since it cannot import them. */
interface Scheduling {
  readonly all: typeof all;
  readonly awaitPromise: typeof awaitPromise;
  readonly currentTask: typeof currentTask;
  readonly defer: typeof defer;
  readonly race: typeof race;
  readonly sleep: typeof sleep;
  readonly spawn: typeof spawn;
  readonly within: typeof within;
  readonly yieldNow: typeof yieldNow;
  readonly ClosedError: typeof ClosedError;
  readonly Emitter: typeof Emitter;
  readonly KilledError: typeof KilledError;
  readonly Pipe: typeof Pipe;
  readonly Signal: typeof Signal;
  readonly TIMEOUT: typeof TIMEOUT;
}

type Lanes = typeof lanes;

/** A body's first argument: the lane itself, the scheduler's operations, and all that `pinlane/lanes` exports. */
export interface Self extends LaneContext, Scheduling, Lanes {
  /** Loads one of Node's modules, or a CommonJS package as seen from the working directory. */
  require<T = unknown>(id: string): T;
}

/** @internal */
export function createSelf(context: LaneContext): Self {
  const operations = { all, awaitPromise, currentTask, defer, race, sleep, spawn, within, yieldNow };
  const scheduling: Scheduling = { ...operations, ClosedError, Emitter, KilledError, Pipe, Signal, TIMEOUT };
  const require = <T>(id: string): T => createRequire(path.join(process.cwd(), 'lane.js'))(id) as T;
  return Object.assign(context, scheduling, lanes, { require });
}
