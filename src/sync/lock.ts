import { expectUse, running, type Connection, type Operation, type Task } from '../sched/index.js';
import type { Fiber } from '../sched/tasks/fiber.js';
import { Fork } from '../sched/tasks/fork.js';
import { currentFiber } from '../sched/tasks/current.js';
import { FairWait, FairQueue } from './fair-queue.js';

function callerOf(fiber: Fiber): Fiber | undefined {
  return fiber.owner instanceof Fork ? fiber.owner.caller : undefined;
}

/** Whether `fiber` would wait for itself. Two branches of one `all` may take turns, so the task alone does not tell. */
function isWithin(fiber: Fiber, acquirer: Fiber | undefined): boolean {
  let holder = acquirer;
  while (holder?.ended) holder = callerOf(holder);
  for (let each: Fiber | undefined = fiber; each; each = callerOf(each)) if (each === holder) return true;
  return false;
}

/** Held by one task at a time, in order of asking. It is released when its owner ends, and is not re-entrant. */
export class Lock {
  private readonly label: string;
  private holder: Fiber | undefined;
  private releaseAtEnd: Connection | undefined;
  private readonly queue = new FairQueue(
    () => (this.holder ? 0 : 1),
    () => (this.holder ? `${this.label} held by ${this.holder.task.label}` : this.label),
    (fiber) => {
      if (!isWithin(fiber, this.holder)) return;
      throw new Error(`Task ${fiber.task.label} already holds ${this.label}, and would wait for itself for ever.`);
    },
  );

  constructor({ name }: { name?: string } = {}) {
    this.label = name === undefined ? 'a lock' : `lock ${name}`;
  }

  get owner(): Task | undefined {
    return this.holder?.task;
  }

  /** Waits for the lock. `synchronized` pairs this with the release. */
  acquire(): Operation<void> {
    return expectUse(new FairWait('acquire()', this.queue, (fiber) => this.take(fiber)));
  }

  /** Takes the lock if it is free and nobody is waiting, and says whether it did. */
  tryAcquire(): boolean {
    const fiber = currentFiber('tryAcquire()');
    if (!this.queue.open) return false;
    this.take(fiber);
    return true;
  }

  /** Only the owner may release it. */
  release(): void {
    if (!this.holder) throw new Error(`Cannot release ${this.label}: nobody holds it.`);
    if (this.holder.task !== running.fiber?.task) {
      throw new Error(`Cannot release ${this.label}: only its owner, ${this.holder.task.label}, can.`);
    }
    this.free();
  }

  private take(fiber: Fiber): void {
    this.holder = fiber;
    this.releaseAtEnd = fiber.task.ended.once(() => this.free());
  }

  private free(): void {
    this.releaseAtEnd?.disconnect();
    this.holder = this.releaseAtEnd = undefined;
    this.queue.notify();
  }
}
