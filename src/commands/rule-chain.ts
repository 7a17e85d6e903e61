// Tells a loop of rules from a busy input, by following cause and effect. A plain rate limit would drop real edges.
import { firingTask } from '../sched/current.js';
import type { Task } from '../sched/task.js';

export const MAX_FIRINGS_A_SECOND = 100;

/** All the firings that go back to one event from outside the rules. */
export class Chain {
  private readonly firings = new Map<object, number>();
  private sinceMs = -Infinity;

  /** Counts a firing of `rule`, and says whether it may go ahead. A loop that paces itself is never refused. */
  admits(rule: object, nowMs: number): boolean {
    if (nowMs - this.sinceMs >= 1000) {
      this.firings.clear();
      this.sinceMs = nowMs;
    }
    const count = (this.firings.get(rule) ?? 0) + 1;
    this.firings.set(rule, count);
    return count <= MAX_FIRINGS_A_SECOND;
  }
}

/** Every run of a rule. One that an outside event began gets its chain only if it sets off another. */
const chains = new WeakMap<Task, Chain | undefined>();

export function noteCause(run: Task, chain: Chain | undefined): void {
  chains.set(run, chain);
}

/** The chain that the event being fired belongs to, if a rule's command caused it. */
export function causeOfFiring(): Chain | undefined {
  const task = firingTask();
  if (!task || !chains.has(task)) return undefined;
  const chain = chains.get(task) ?? new Chain();
  chains.set(task, chain);
  return chain;
}
