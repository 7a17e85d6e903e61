import type { Owner } from '../sched/tasks/owner.js';

/** The hooks, timers, layers, lanes and connections that a script or a shell has made, so that they can end with it. */
export class ResourceScope implements Owner {
  private readonly disposers = new Set<() => void>();
  private ended = false;

  constructor(private readonly report: (error: unknown) => void) {}

  get count(): number {
    return this.disposers.size;
  }

  own(dispose: () => void): () => void {
    // Not at once: whoever is making the thing has not finished.
    if (this.ended) queueMicrotask(() => this.end());
    const own = (): void => dispose();
    this.disposers.add(own);
    return () => void this.disposers.delete(own);
  }

  /** Ends them all, and any that is made later. */
  end(): void {
    this.ended = true;
    this.clear();
  }

  /** Ends those that there are now. Newest first, as with `defer`. */
  clear(): void {
    for (const dispose of [...this.disposers].reverse()) {
      try {
        if (this.disposers.delete(dispose)) dispose();
      } catch (error) {
        this.report(error);
      }
    }
  }
}
