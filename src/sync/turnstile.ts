import type { Fiber } from '../sched/tasks/fiber.js';
import { WaitList } from '../sched/waits/wait-list.js';
import { PENDING, Wait, type Pending } from '../sched/waits/wait.js';

/**
 * Serves tasks that wait for something countable, first come first served. A woken task has only a reservation and
 * takes in its own turn; if it is killed or paused first, the reservation passes to the next in line.
 */
export class Turnstile {
  readonly line = new WaitList();
  reserved = 0;

  constructor(
    /** How many could be served now. */
    readonly available: () => number,
    readonly describe: () => string,
  ) {}

  /** Whether a newcomer can be served without passing anyone. */
  get open(): boolean {
    return this.line.size === 0 && this.available() > this.reserved;
  }

  /** Call this whenever more may have become available. */
  notify(): void {
    while (this.line.size > 0 && this.available() > this.reserved) {
      this.reserved++;
      this.line.shift()!.wake();
    }
  }
}

/** Waits in line, then calls `take`. */
export class Passage<T> extends Wait<T> {
  used = false;

  constructor(
    readonly madeBy: string,
    private readonly turnstile: Turnstile,
    private readonly take: (fiber: Fiber) => T,
  ) {
    super();
  }

  begin(fiber: Fiber): T | Pending {
    const { turnstile } = this;
    this.used = true;
    const { budget } = fiber.task.scheduler;
    if (turnstile.open && budget.allows(fiber.task)) {
      budget.spend();
      return this.pass(fiber);
    }
    turnstile.line.push(fiber);
    turnstile.notify();
    return PENDING;
  }

  override resume(fiber: Fiber): T | Pending {
    const { turnstile } = this;
    turnstile.reserved--;
    if (turnstile.available() > 0) return this.pass(fiber);
    turnstile.line.unshift(fiber);
    return PENDING;
  }

  cancel(fiber: Fiber): void {
    if (this.turnstile.line.remove(fiber)) return;
    this.turnstile.reserved--;
    this.turnstile.notify();
  }

  /** With no wait on record, the fiber joins the line afresh when its task is resumed. */
  override parked(fiber: Fiber): void {
    fiber.wait = undefined;
    this.cancel(fiber);
  }

  describe(): string {
    return this.turnstile.describe();
  }

  private pass(fiber: Fiber): T {
    fiber.noteTaking();
    return this.take(fiber);
  }
}
