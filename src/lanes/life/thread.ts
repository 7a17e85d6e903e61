// A lane's worker thread, seen from the thread that starts it.
import { Worker } from 'node:worker_threads';
import { systemCall } from '../../../hw/libc.js';
import { sharedCommons } from '../memory/commons.js';
import { ring, ringEveryone } from '../threads/bell.js';
import {
  descendants,
  hasEnded,
  MAIN_ID,
  me,
  ownLanes,
  reserveSeat,
  Seat,
  seatAt,
  vacateSeat,
} from '../threads/roster.js';
import { doom } from '../threads/shield.js';
import { takeBacklog } from '../values/parcels.js';
import { review, wakeAll } from '../waiting/lines.js';
import type { LaneOptions } from './options.js';
import type { Birth, FromLane } from './protocol.js';

/** How long a forced end may take before the thread is given up as stuck in a system call. */
const STUCK_AFTER_MS = 2000;
const SHIELD_PATIENCE_MS = 5000;

const exitAtOnce = systemCall('void _exit(int status)');

export interface ThreadEvents {
  message(message: Exclude<FromLane, { type: 'backlog' }>): void;
  /** Called once. `crash` is the error that ended the thread, if Node.js knows of one. */
  ended(exitCode: number, crash: Error | undefined): void;
}

/** Node.js is about to end every lane under this thread. */
function doomAll(): void {
  doom(descendants(me.id), SHIELD_PATIENCE_MS);
}

function startWorker(entry: URL, birth: Birth, { memoryLimitMb }: LaneOptions): Worker {
  const resourceLimits = memoryLimitMb === undefined ? {} : { maxOldGenerationSizeMb: memoryLimitMb };
  // A worker inherits --input-type, with which Node.js refuses to start from a file.
  const evaluate = process.execArgv.some((flag) => flag.startsWith('--input-type'));
  const code = evaluate ? `import(${JSON.stringify(entry.href)})` : entry;
  return new Worker(code, { eval: evaluate, workerData: birth, resourceLimits, argv: process.argv.slice(2) });
}

export class Thread {
  readonly id: number;
  readonly seat: number;
  readonly #worker: Worker;
  readonly #events: ThreadEvents;
  #timeout: NodeJS.Timeout | undefined;
  #ended = false;
  #leaveStuck: ((status: number) => void) | undefined;

  constructor(entry: URL, name: string, options: LaneOptions, given: Birth['given'], events: ThreadEvents) {
    const index = reserveSeat(name);
    this.seat = seatAt(index);
    this.id = me.roster[this.seat + Seat.id]!;
    this.#events = events;
    const { priority } = options;
    try {
      const birth = {
        roster: me.roster,
        index,
        name,
        priority,
        given,
        commons: sharedCommons(),
        backlog: takeBacklog(),
      };
      this.#worker = startWorker(entry, birth, options);
    } catch (error) {
      vacateSeat(this.seat);
      throw error;
    }
    if (ownLanes.count++ === 0) {
      process.on('exit', doomAll);
      // Waits that nothing could end now have a reason to keep the scheduler running.
      wakeAll();
    }
    let crash: Error | undefined;
    this.#worker.on('error', (error) => (crash = error));
    this.#worker.on('exit', (exitCode) => {
      if (this.#leaveStuck) process.off('exit', this.#leaveStuck);
      vacateSeat(this.seat);
      ringEveryone();
      this.#end(exitCode, crash);
    });
    this.#worker.on('message', (message: FromLane) => {
      if (message.type === 'backlog') this.#worker.postMessage(takeBacklog());
      else if (!this.#ended) events.message(message);
    });
  }

  order(change: (orders: number) => number): void {
    if (this.#ended) return;
    const word = this.seat + Seat.orders;
    Atomics.store(me.roster, word, change(Atomics.load(me.roster, word)));
    Atomics.notify(me.roster, word);
    ring(this.seat);
  }

  /** Ends the thread wherever it is. */
  terminate(): void {
    if (this.#ended || this.#timeout) return;
    const attempt = (): void => {
      if (!doom([...descendants(this.id), this.seat], 0)) {
        this.#timeout = setTimeout(attempt, 1);
        return;
      }
      void this.#worker.terminate();
      this.#timeout = setTimeout(() => this.#abandon(), STUCK_AFTER_MS);
    };
    attempt();
  }

  #abandon(): void {
    // This thread may only have been too busy to hear of the end.
    if (hasEnded(this.id)) return;
    this.#worker.unref();
    console.warn(
      `Lane #${this.id} is stuck in a system call and was left behind. Wait with readable() before a read that may block.`,
    );
    // Node.js would wait for the thread for ever.
    if (me.id === MAIN_ID) process.on('exit', (this.#leaveStuck = (status) => exitAtOnce(status)));
    this.#end(1, undefined);
  }

  #end(exitCode: number, crash: Error | undefined): void {
    clearTimeout(this.#timeout);
    if (this.#ended) return;
    this.#ended = true;
    if (--ownLanes.count === 0) process.off('exit', doomAll);
    this.#events.ended(exitCode, crash);
    if (!review()) wakeAll();
  }
}
