import type { Fiber } from './fiber.js';
import type { Scheduler } from './scheduler.js';
import { TimerHeap, type HeapEntry } from './timer-heap.js';

/** What `scheduler.after` and `scheduler.every` give. */
export interface Timer {
  /** Whether it will fire again. */
  readonly active: boolean;
  cancel(): void;
}

/** A repeating timer makes up for late ticks, unless it is so far behind that they would come as a flood. */
const CATCH_UP_LIMIT_MS = 1000;

/** @internal How many ticks to skip after one that came `lateMs` late. */
export function missedTicks(lateMs: number, periodMs: number): number {
  return lateMs > CATCH_UP_LIMIT_MS ? Math.floor(lateMs / periodMs) : 0;
}

/** A place on the heap: it wakes a fiber or calls a function. */
export interface Deadline extends HeapEntry {
  readonly target: Fiber | (() => void);
}

/** The deadlines of one scheduler. */
export class Timers {
  readonly heap = new TimerHeap<Deadline>();
  private created = 0;
  /** Repeating timers that have fired in this step. They go back afterwards, so each ticks once a step at most. */
  private readonly repeats: Deadline[] = [];

  constructor(private readonly scheduler: Scheduler) {}

  add(deadlineMs: number, target: Fiber | (() => void)): Deadline {
    const deadline = { deadlineMs, order: this.created++, index: -1, target };
    this.heap.add(deadline);
    if (deadline.index === 0) this.scheduler.loop.rouse();
    return deadline;
  }

  remove(deadline: Deadline): void {
    if (deadline.index === 0) this.scheduler.loop.rouse();
    this.heap.remove(deadline);
    deadline.deadlineMs = Infinity;
  }

  after(delayMs: number, callback: () => void): Timer {
    const deadline = this.add(this.scheduler.now() + Math.max(delayMs, 0), callback);
    if (delayMs === Infinity) this.remove(deadline);
    return new Handle(this, deadline);
  }

  every(periodMs: number, callback: (missed: number) => void): Timer {
    const startMs = this.scheduler.now();
    let tick = 1;
    const deadline = this.add(startMs + periodMs, () => {
      const missed = missedTicks(this.scheduler.now() - deadline.deadlineMs, periodMs);
      tick += 1 + missed;
      deadline.deadlineMs = startMs + tick * periodMs;
      this.repeats.push(deadline);
      callback(missed);
    });
    return new Handle(this, deadline);
  }

  fireDue(): void {
    const { heap, created, repeats, scheduler } = this;
    const nowMs = scheduler.now();
    for (let due = heap.peek(); due && due.deadlineMs <= nowMs && due.order < created; due = heap.peek()) {
      heap.remove(due);
      const { target } = due;
      if (typeof target !== 'function') {
        target.wake();
        continue;
      }
      try {
        target();
      } catch (error) {
        scheduler.report(error);
      }
    }
    for (let repeat = repeats.pop(); repeat; repeat = repeats.pop()) {
      if (repeat.deadlineMs !== Infinity) heap.add(repeat);
    }
  }

  isActive(deadline: Deadline): boolean {
    return deadline.index >= 0 || (deadline.deadlineMs !== Infinity && this.repeats.includes(deadline));
  }
}

class Handle implements Timer {
  constructor(
    private readonly timers: Timers,
    private readonly deadline: Deadline,
  ) {}

  get active(): boolean {
    return this.timers.isActive(this.deadline);
  }

  cancel(): void {
    this.timers.remove(this.deadline);
  }
}
