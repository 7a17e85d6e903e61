// The hooks, timers and top-level tasks that one connection's code has made, so that they can end with it.
import type { Connection } from '../../sched/signal.js';
import { Task } from '../../sched/task.js';
import type { Timer } from '../../sched/timers.js';

interface Belonging {
  alive(): boolean;
  end(): void;
}

function recognise(made: unknown): Belonging | undefined {
  if (made instanceof Task) {
    if (made.parent) return undefined;
    return { alive: () => !['done', 'failed', 'killed'].includes(made.status), end: () => made.kill() };
  }
  const hook = made as Partial<Connection> | undefined;
  if (hook?.connected && hook.disconnect) return { alive: () => hook.connected!, end: () => hook.disconnect!() };
  const timer = made as Partial<Timer> | undefined;
  if (timer?.active && timer.cancel) return { alive: () => timer.active!, end: () => timer.cancel!() };
  return undefined;
}

export class Belongings {
  #all: Belonging[] = [];
  #sweepAt = 16;
  #closed = false;

  /** Ignores anything else. */
  add(made: unknown): void {
    const belonging = recognise(made);
    if (!belonging) return;
    if (this.#closed) return belonging.end();
    if (this.#all.push(belonging) < this.#sweepAt) return;
    this.#all = this.#all.filter((other) => other.alive());
    this.#sweepAt = 2 * this.#all.length + 16;
  }

  endAll(): void {
    for (const belonging of this.#all.splice(0)) belonging.end();
  }

  close(): void {
    this.#closed = true;
    this.endAll();
  }
}
