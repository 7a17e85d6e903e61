import type { Host } from '../sched/tasks/host.js';
import { checkBody, checkCount } from '../sched/diagnostics/misuse.js';
import type { Operation } from '../sched/waits/operation.js';
import type { Signal } from '../sched/signals/signal.js';
import type { Task } from '../sched/tasks/task.js';
import { Actor, type ActorOptions } from './actor.js';

export interface TaskPoolOptions extends ActorOptions {
  /** How many jobs may wait for a place: 1024 by default. */
  limit?: number;
}

/** Runs up to `size` jobs at a time, starting them in the order they were added. A reset kills them all. */
export class TaskPool extends Actor {
  /** Fires when the last job has ended. */
  readonly drained: Signal = this.signal('drained');
  private readonly size: number;
  private readonly limit: number;
  /** Each job that waits, with the signal that lets it go. */
  private readonly line = new Map<Task, Signal>();
  private readonly placed = new Set<Task>();

  constructor(host: Host, size: number, options: TaskPoolOptions = {}) {
    super(host, 'pool', options);
    this.size = size;
    this.limit = options.limit ?? 1024;
    checkCount("A pool's size", size);
    checkCount('limit', this.limit, 0);
  }

  /** How many jobs have a place. */
  get running(): number {
    return this.placed.size;
  }

  /** How many jobs wait for one. */
  get pending(): number {
    return this.line.size;
  }

  /** Gives the job's task, to join or kill. Throws if too many are waiting. */
  add<T>(job: () => Operation<T>): Task<T> {
    checkBody('add()', job);
    if (this.placed.size >= this.size && this.line.size >= this.limit) {
      throw new RangeError(
        `${this.name} is full: ${this.limit} jobs are waiting. Add them more slowly, or raise its limit.`,
      );
    }
    const turn = this.signal('turn');
    const task: Task<T> = this.launch(() => this.serve(task, turn, job));
    this.line.set(task, turn);
    task.ended.once(() => {
      this.line.delete(task);
      this.placed.delete(task);
      this.fillPlaces();
      if (this.placed.size === 0) this.drained.fire();
    });
    this.fillPlaces();
    return task;
  }

  /** @internal */
  protected override killTasks(): void {
    super.killTasks();
    this.line.clear();
  }

  private *serve<T>(task: Task, turn: Signal, job: () => Operation<T>): Operation<T> {
    if (!this.placed.has(task)) yield* turn.wait();
    return yield* job();
  }

  private fillPlaces(): void {
    for (const [task, turn] of this.line) {
      if (this.placed.size >= this.size) return;
      this.line.delete(task);
      this.placed.add(task);
      turn.fire();
    }
  }
}
