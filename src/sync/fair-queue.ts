import type { Fiber } from '../sched/tasks/fiber.js';
import { WaitList } from '../sched/waits/wait-list.js';
import { PENDING, Wait, type Pending } from '../sched/waits/wait.js';

/**
 * Serves tasks that wait for something countable, first come first served. A woken task has only a reservation and
 * takes in its own turn; if it is killed or paused first, the reservation passes to the next in line.
 */
export class FairQueue {
  readonly waiters = new WaitList();
  reserved = 0;

  constructor(
    /** How many could be served now. */
    readonly available: () => number,
    readonly describe: () => string,
    /** Throws for a fiber that must not wait here. */
    readonly check?: (fiber: Fiber) => void,
  ) {}

  /** Whether a newcomer can be served without passing anyone. */
  get open(): boolean {
    return this.waiters.size === 0 && this.available() > this.reserved;
  }

  /** Call this whenever more may have become available. */
  notify(): void {
    while (this.waiters.size > 0 && this.available() > this.reserved) {
      this.reserved++;
      this.waiters.shift()!.wake();
    }
  }
}

/** Waits in line, then calls `take`. */
export class FairWait<T> extends Wait<T> {
  used = false;

  constructor(
    readonly madeBy: string,
    private readonly queue: FairQueue,
    private readonly take: (fiber: Fiber) => T,
  ) {
    super();
  }

  begin(fiber: Fiber): T | Pending {
    const { queue } = this;
    this.used = true;
    queue.check?.(fiber);
    const { budget } = fiber.task.scheduler;
    if (queue.open && budget.allows(fiber.task)) {
      budget.spend();
      return this.pass(fiber);
    }
    queue.waiters.push(fiber);
    queue.notify();
    return PENDING;
  }

  override resume(fiber: Fiber): T | Pending {
    const { queue } = this;
    queue.reserved--;
    if (queue.available() > 0) return this.pass(fiber);
    queue.waiters.unshift(fiber);
    return PENDING;
  }

  cancel(fiber: Fiber): void {
    if (this.queue.waiters.remove(fiber)) return;
    this.queue.reserved--;
    this.queue.notify();
  }

  /** With no wait on record, the fiber joins the line afresh when its task is resumed. */
  override taskPaused(fiber: Fiber): void {
    fiber.wait = undefined;
    this.cancel(fiber);
  }

  describe(): string {
    return this.queue.describe();
  }

  private pass(fiber: Fiber): T {
    fiber.markConsumed();
    return this.take(fiber);
  }
}
