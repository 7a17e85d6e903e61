import type { Operation } from '../../sched/waits/operation.js';
import type { Scheduler } from '../../sched/core/scheduler.js';
import { PENDING, suspend } from '../../sched/waits/suspend.js';
import { TimerHeap } from '../../sched/time/timer-heap.js';
import type { Timer } from '../../sched/time/timers.js';

/** How many entries that wake no task are handled in one step. */
const ENTRIES_PER_STEP = 64;
/** How many steps the tasks that one entry has set off may keep the next waiting. */
const MAX_CHAIN_STEPS = 16;
/** How long a backlog may hold up an urgent entry. */
const URGENT_MS = 50;
/** More entries than will ever be added. */
const AFTER_TIMERS = 2 ** 50;

class QueuedEvent implements Timer {
  slot = -1;

  constructor(
    readonly timeMs: number,
    readonly handle: () => void,
    private readonly remove: (entry: QueuedEvent) => void,
  ) {}

  get active(): boolean {
    return this.slot >= 0;
  }

  cancel(): void {
    if (this.active) this.remove(this);
  }
}

/**
 * Puts the edges of all inputs, and the timers of devices and rules, in one order of time. After an entry that wakes
 * a task, the next waits for that task's turn. So a loop that is late does the same things as one that is not: with
 * "start" at 10 ms, "stop" at 30 ms and a stall until 500 ms, start's rule has run before stop's is fired.
 */
export class EventQueue {
  private readonly heap = new TimerHeap<QueuedEvent>();
  private readonly urgent = new Set<QueuedEvent>();
  private added = 0;
  private handling = false;
  /** The time of the entry last handled, and the last step in which its consequences may run. */
  private positionMs = 0;
  private positionStep = -1;
  private chainGoesOn = false;
  /** Some task never waits, so "no task is ready" does not tell when an entry's consequences are over. */
  private neverIdle = false;
  private chainSteps = 0;
  private behindSinceMs = Infinity;
  private alarm: Timer | undefined;
  private alarmAtMs = Infinity;
  /** Rounding can ring an alarm a hair before its time, which has come all the same. */
  private rungAtMs = -Infinity;

  constructor(private readonly scheduler: Scheduler) {
    scheduler.watch({
      taskSuspended: () => {
        this.chainGoesOn ||= this.isActing && !this.neverIdle && scheduler.lastReady !== undefined;
      },
    });
  }

  get size(): number {
    return this.heap.size;
  }

  /** How far the events have got: the time of the entry that is being acted on, else `otherwiseMs` or the clock's. */
  now(otherwiseMs?: number): number {
    return this.isActing ? this.positionMs : (otherwiseMs ?? this.scheduler.now());
  }

  /** Calls `handle` at `timeMs`, which may have passed, once all that is earlier has been handled. */
  at(timeMs: number, handle: () => void): Timer {
    return this.add(timeMs, handle);
  }

  /** Like `at`, but after the timers of the same instant, as it would be on a loop that is not late. */
  edgeAt(timeMs: number, handle: () => void): void {
    this.add(timeMs, handle, AFTER_TIMERS);
  }

  /** Like `at`, but it overtakes a backlog that lasts: a flood of edges must not keep a load on. */
  urgentlyAt(timeMs: number, handle: () => void): Timer {
    const entry = this.add(timeMs, handle);
    this.urgent.add(entry);
    return entry;
  }

  /** Like `sleep`, but it ends in its turn among the events. */
  sleep(ms: number): Operation<void> {
    let over = false;
    return suspend({
      waitingFor: `sleep ${Number(ms.toFixed(3))} ms`,
      attempt: () => (over ? undefined : PENDING),
      subscribe: (wake) => {
        const timer = this.at(this.scheduler.now() + ms, () => {
          over = true;
          wake();
        });
        return () => timer.cancel();
      },
    });
  }

  /** Has the next entry wait for a rule's run that has just been spawned, even beside a task that never waits. */
  awaitRule(): void {
    this.chainGoesOn ||= this.isActing;
  }

  /** Handles one step's share of what is due. `collect` adds the edges that have arrived. */
  step(collect: () => void): void {
    const { scheduler } = this;
    this.handling = true;
    try {
      collect();
      const waits = this.waitsForTasks();
      if (this.heap.size === 0) return;
      const nowMs = Math.max(scheduler.now(), this.rungAtMs);
      if (nowMs - this.behindSinceMs > URGENT_MS) {
        for (const entry of this.urgent) if (entry.timeMs <= nowMs) this.take(entry);
      }
      if (!waits) this.takeDue(nowMs);
    } finally {
      this.chainGoesOn = false;
      this.handling = false;
      this.setAlarm();
    }
  }

  /** Whether this step still belongs to the last entry, whose tasks have set off further ones. */
  private waitsForTasks(): boolean {
    if (!this.scheduler.lastReady) this.neverIdle = false;
    if (!this.chainGoesOn) return false;
    this.neverIdle ||= this.chainSteps === MAX_CHAIN_STEPS;
    if (this.chainSteps++ >= MAX_CHAIN_STEPS) return false;
    this.positionStep = this.scheduler.steps;
    return true;
  }

  private get isActing(): boolean {
    return this.scheduler.stepping && this.scheduler.steps === this.positionStep;
  }

  private takeDue(nowMs: number): void {
    const { lastReady } = this.scheduler;
    for (let taken = 0; taken < ENTRIES_PER_STEP && this.scheduler.lastReady === lastReady; taken++) {
      const entry = this.heap.takeDue(nowMs, Infinity);
      if (!entry) return;
      this.take(entry);
    }
  }

  private take(entry: QueuedEvent): void {
    this.remove(entry);
    this.positionMs = entry.timeMs;
    this.positionStep = this.scheduler.steps;
    this.chainSteps = 0;
    entry.handle();
  }

  private add(timeMs: number, handle: () => void, rank = 0): QueuedEvent {
    const entry = new QueuedEvent(timeMs, handle, this.remove);
    this.heap.add(entry, timeMs, rank + this.added++);
    if (!this.handling) this.setAlarm();
    return entry;
  }

  private readonly remove = (entry: QueuedEvent): void => {
    this.heap.remove(entry);
    if (this.urgent.size > 0) this.urgent.delete(entry);
    if (!this.handling) this.setAlarm();
  };

  /** Makes sure of a step when the first entry is due. */
  private setAlarm(): void {
    const { scheduler } = this;
    const firstMs = this.heap.peek()?.deadlineMs ?? Infinity;
    const nowMs = firstMs === Infinity ? 0 : Math.max(scheduler.now(), this.rungAtMs);
    const isBehind = firstMs <= nowMs;
    this.behindSinceMs = isBehind ? Math.min(this.behindSinceMs, nowMs) : Infinity;
    if (isBehind) scheduler.wake();
    const atMs = isBehind ? Infinity : firstMs;
    if (atMs === this.alarmAtMs) return;
    this.alarm?.cancel();
    this.alarmAtMs = atMs;
    if (atMs !== Infinity) this.alarm = scheduler.timers.after(atMs - nowMs, () => (this.rungAtMs = atMs));
  }
}
