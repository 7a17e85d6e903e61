import { tryCurrentTask } from '../../sched/current.js';
import { currentOwner, type Owner } from '../../sched/owner.js';

/** The hooks, timers and top-level tasks that one connection's code has made, so that they can end with it. */
export class Belongings implements Owner {
  readonly #disposers = new Set<() => void>();
  #closed = false;

  /** Whether the running code is one of these, rather than a line's own. */
  get areRunning(): boolean {
    let task = tryCurrentTask();
    while (task?.parent) task = task.parent;
    return (task ? task.owner : currentOwner()) === this;
  }

  own(dispose: () => void): () => void {
    this.#disposers.add(dispose);
    // A `finally` block may still make one.
    if (this.#closed) queueMicrotask(() => this.endAll());
    return () => this.#disposers.delete(dispose);
  }

  endAll(): void {
    const disposers = [...this.#disposers];
    this.#disposers.clear();
    for (const dispose of disposers) dispose();
  }

  close(): void {
    this.#closed = true;
    this.endAll();
  }
}
