import { Signal, sleep, spawnIn, type Operation, type Scheduler, type Task } from '../sched/index.js';
import { schedulerOf, type Host } from '../sched/tasks/host.js';
import type { Priority } from '../sched/core/priority.js';
import { Stopwatch } from '../sched/time/stopwatch.js';

export interface ActorOptions {
  /** The name of its tasks. */
  name?: string;
  priority?: Priority;
}

/** `idle` means that it has no task: it has finished, or has been given nothing to do. */
export type ActorStatus = 'active' | 'idle' | 'paused' | 'destroyed';

/** Less than this is rounding, and sleeping for it might not move the clock at all. */
const RESOLUTION_MS = 1e-6;

/** A handle on a task or a few, with the controls that every actor shares. */
export abstract class Actor {
  readonly name: string;
  readonly paused: Signal;
  readonly resumed: Signal;
  readonly wasReset: Signal;
  readonly destroyed: Signal;
  /** @internal */
  protected readonly scheduler: Scheduler;
  /** @internal The time since the last reset, less the pauses. */
  protected readonly stopwatch: Stopwatch;
  private readonly host: Host;
  private readonly priority: Priority | undefined;
  private readonly tasks = new Set<Task>();
  private isDestroyed = false;

  /** @internal */
  constructor(host: Host, kind: string, { name = kind, priority }: ActorOptions) {
    this.scheduler = schedulerOf(host);
    this.stopwatch = new Stopwatch(this.scheduler.clock);
    this.host = host;
    this.name = name;
    this.priority = priority;
    this.paused = this.signal('paused');
    this.resumed = this.signal('resumed');
    this.wasReset = this.signal('wasReset');
    this.destroyed = this.signal('destroyed');
  }

  get status(): ActorStatus {
    if (this.isDestroyed) return 'destroyed';
    if (this.stopwatch.paused) return 'paused';
    return this.tasks.size > 0 ? 'active' : 'idle';
  }

  /** Holds its tasks, and its own time, until `resume()`. */
  pause(): void {
    if (this.isDestroyed || this.stopwatch.paused) return;
    this.stopwatch.pause();
    for (const task of this.tasks) task.pause();
    this.paused.fire();
  }

  resume(): void {
    if (this.isDestroyed || !this.stopwatch.paused) return;
    this.stopwatch.resume();
    for (const task of this.tasks) task.resume();
    this.resumed.fire();
  }

  /** Kills what it is doing and starts over, even if it was paused or had finished. */
  reset(): void {
    this.checkAlive();
    this.killTasks();
    this.stopwatch.resume();
    this.stopwatch.reset();
    this.begin();
    this.wasReset.fire();
  }

  /** Kills its tasks, for good. */
  destroy(): void {
    if (this.isDestroyed) return;
    this.isDestroyed = true;
    this.killTasks();
    this.destroyed.fire();
  }

  /** @internal The work of an actor that starts by itself. */
  protected act?(): Operation<void>;

  /** @internal What it does when it is made, and after each reset. */
  protected begin(): void {
    if (this.act) this.launch(() => this.act!());
  }

  /** @internal */
  protected signal<T = void>(event: string): Signal<T> {
    return new Signal<T>({ name: `${this.name}.${event}` });
  }

  /** @internal */
  protected launch<T>(body: () => Operation<T>): Task<T> {
    this.checkAlive();
    const task = spawnIn(this.host, body, { name: this.name, priority: this.priority });
    this.tasks.add(task);
    task.ended.once(() => this.tasks.delete(task));
    if (this.stopwatch.paused) task.pause();
    return task;
  }

  /** @internal */
  protected killTasks(): void {
    for (const task of this.tasks) task.kill();
    this.tasks.clear();
  }

  /** @internal Waits, for one step at least, until the stopwatch shows `elapsedMs`. */
  protected *sleepUntil(elapsedMs: number): Operation<void> {
    do yield* sleep(elapsedMs - this.stopwatch.elapsedMs);
    while (elapsedMs - this.stopwatch.elapsedMs > RESOLUTION_MS);
  }

  private checkAlive(): void {
    if (this.isDestroyed) throw new Error(`Actor ${this.name} has been destroyed. Make a new one.`);
  }
}
