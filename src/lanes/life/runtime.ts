// The inside of a lane: from taking its seat to ending its thread.
import { setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { setUp } from '../../../hw/libc.js';
import { checkFunction } from '../../sched/diagnostics/misuse.js';
import type { Operation } from '../../sched/waits/operation.js';
import { Scheduler } from '../../sched/core/scheduler.js';
import type { Task } from '../../sched/tasks/task.js';
import { CancelledError } from '../errors.js';
import { adoptCommons } from '../memory/commons.js';
import { Activity, me, Order, Seat, takeSeat } from '../threads/roster.js';
import { doom, shielded } from '../threads/shield.js';
import { decode } from '../values/decode.js';
import { encode, keep } from '../values/encode.js';
import type { Packet } from '../values/format.js';
import { catchUp, type Backlog } from '../values/parcels.js';
import { checkOrders, followOrders } from '../waiting/lines.js';
import type { LaneContext } from './context.js';
import { shutdownLanes } from './handle.js';
import { finish, packError } from './outcome.js';
import { LanePoller } from './poller.js';
import { MAX_UNREAD_REPORTS, type Birth, type FromLane } from './protocol.js';
import { logUnseenErrors } from './unseen-errors.js';

type Body = (self: LaneContext, ...args: never[]) => unknown;

function tell(message: FromLane): void {
  parentPort!.postMessage(message);
}

function askForBacklog(): Promise<Backlog> {
  tell({ type: 'backlog' });
  return new Promise((resolve) => parentPort!.once('message', resolve));
}

function applyPriority({ name, priority }: Birth): void {
  try {
    // On Linux this is the calling thread's.
    if (priority !== undefined) setPriority(priority);
  } catch (cause) {
    throw new Error(
      `Lane "${name}" cannot have priority ${priority}: going below the nice value of its parent needs root, ` +
        'CAP_SYS_NICE or LimitNICE= in the systemd unit.',
      { cause },
    );
  }
}

class Life {
  readonly #scheduler = new Scheduler({ poller: new LanePoller() });
  readonly #finalizers: ((error: unknown) => unknown)[] = [];
  #abort: AbortController | undefined;
  #task: Task<Packet> | undefined;
  #cancellation: CancelledError | undefined;
  #failure: { error: unknown } | undefined;
  #heldReport: Packet | undefined;

  constructor(readonly birth: Birth) {}

  async live(body: Body): Promise<void> {
    const scheduler = this.#scheduler;
    const supervisor = scheduler.spawn(() => this.#supervise(body), { name: 'lane' });
    supervisor.ended.once(() => scheduler.stop());
    await scheduler.runForever();
  }

  *#supervise(body: Body): Operation<void> {
    const task = (this.#task = this.#scheduler.spawn(() => this.#run(body), { name: this.birth.name }));
    // This takes the task's error, which would otherwise be printed.
    task.toPromise().catch(() => {});
    process.on('uncaughtException', (error) => this.#fail(error));
    followOrders((orders) => this.#obey(orders));
    yield* task.ended.wait();
    if (task.status === 'failed' && task.error !== this.#cancellation) this.#fail(task.error);
    const cancelled = task.status !== 'done';
    for (let finalizer; (finalizer = this.#finalizers.pop());) {
      try {
        yield* finish(finalizer(this.#failure ? this.#failure.error : cancelled ? this.#cancellation : undefined));
      } catch (error) {
        this.#fail(error);
      }
    }
    yield* shutdownLanes();
    if (this.#heldReport) tell({ type: 'progress', packet: this.#heldReport });
    if (this.#failure) tell({ type: 'error', packet: packError(this.#failure.error) });
    else tell(cancelled ? { type: 'cancelled' } : { type: 'done', packet: task.result! });
  }

  *#run(body: Body): Operation<Packet> {
    applyPriority(this.birth);
    Object.assign(globalThis, decode(this.birth.given.globals));
    const args = decode(this.birth.given.args) as never[];
    return keep(encode(yield* finish(body(this.#context(), ...args))));
  }

  #fail(error: unknown): void {
    if (this.#failure) console.error(`Lane "${this.birth.name}" failed again while ending:`, error);
    this.#failure ??= { error };
    this.#task!.kill();
  }

  #obey(orders: number): void {
    let now = orders;
    if (now === Order.pause) {
      const activity = Atomics.exchange(me.roster, me.seat + Seat.activity, Activity.paused);
      while ((now = Atomics.load(me.roster, me.seat + Seat.orders)) === Order.pause) {
        Atomics.wait(me.roster, me.seat + Seat.orders, Order.pause);
      }
      Atomics.store(me.roster, me.seat + Seat.activity, activity);
    }
    if (!(now & Order.cancel) || this.#cancellation) return;
    this.#cancellation = new CancelledError(`Lane "${this.birth.name}" was cancelled.`);
    this.#task!.kill();
    this.#abort?.abort(this.#cancellation);
  }

  #report(value: unknown): void {
    const packet = keep(encode(value));
    // A parent that does not keep up misses reports, but never the last.
    const behind = Atomics.load(me.roster, me.seat + Seat.unreadReports) >= MAX_UNREAD_REPORTS;
    this.#heldReport = behind ? packet : undefined;
    if (behind) return;
    Atomics.add(me.roster, me.seat + Seat.unreadReports, 1);
    tell({ type: 'progress', packet });
  }

  #context(): LaneContext {
    const cancellation = (): CancelledError | undefined => {
      // An atomic read, which the compiler cannot move out of the caller's loop.
      if (Atomics.load(me.roster, me.seat + Seat.orders) !== 0) checkOrders();
      return this.#cancellation;
    };
    const signal = (): AbortSignal => {
      this.#abort ??= new AbortController();
      if (this.#cancellation) this.#abort.abort(this.#cancellation);
      return this.#abort.signal;
    };
    return {
      id: me.id,
      name: this.birth.name,
      scheduler: this.#scheduler,
      get cancelled() {
        return cancellation() !== undefined;
      },
      get signal() {
        return signal();
      },
      checkCancelled() {
        const error = cancellation();
        if (error) throw error;
      },
      reportProgress: (value) => this.#report(value),
      finalize: (finalizer) => {
        checkFunction('finalize()', finalizer);
        this.#finalizers.push(finalizer);
      },
    };
  }
}

/** A lane's output goes through its parent, and what is still queued when the thread ends would be lost. */
async function flush(stream: NodeJS.WriteStream): Promise<void> {
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
}

/** The whole of a lane's entry file: runs `body` with the arguments that the lane was started with. */
export async function runLane(body: Body): Promise<never> {
  const birth = workerData as Birth;
  takeSeat(birth.roster, birth.index);
  adoptCommons(birth.commons);
  setUp.guard = shielded;
  await catchUp(birth.backlog, askForBacklog);
  Atomics.store(me.roster, me.seat + Seat.activity, Activity.running);
  await new Life(birth).live(body);
  logUnseenErrors();
  await flush(process.stdout);
  await flush(process.stderr);
  doom([me.seat], 0);
  return process.exit(0);
}
