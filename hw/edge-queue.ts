import type { Edge, Level, PollFeed } from './driver.js';

/** How many edges of one input wait for the scheduler before the newest are merged. */
export const EDGE_QUEUE_LIMIT = 16_384;

/** The feed of a driver that is told of its edges on the main thread. */
export class EdgeQueue implements PollFeed {
  readonly kind = 'poll';
  private edges: Edge[] = [];
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  /** When full, the new edge replaces the last and counts it as lost, so the total and the final level stay right. */
  push(level: Level, timeMs: number, lost = 0): void {
    const replaced = this.edges.length === EDGE_QUEUE_LIMIT ? this.edges.pop() : undefined;
    this.edges.push({ level, timeMs, lost: replaced ? lost + replaced.lost + 1 : lost });
    if (this.edges.length === 1) this.wake?.();
  }

  /** Makes `poll` throw, once the edges that came before have been taken. */
  fail(error: Error): void {
    this.failure ??= error;
    this.wake?.();
  }

  poll(): readonly Edge[] | undefined {
    const { edges } = this;
    if (edges.length === 0) {
      if (this.failure) throw this.failure;
      return undefined;
    }
    this.edges = [];
    if (this.failure) this.wake?.();
    return edges;
  }

  listen(wake: () => void): void {
    this.wake = wake;
    if (this.edges.length > 0 || this.failure) wake();
  }
}
