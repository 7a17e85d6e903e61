import type { Edge } from './driver.js';
import { EdgeQueue } from './edge-queue.js';

/** The feed of something that cannot tell of its changes, and so is looked at now and then. */
export class Sampler extends EdgeQueue {
  /** The value last seen. A driver sets it when it makes a change itself. */
  known: number;

  constructor(
    private readonly read: () => number,
    private readonly now: () => number,
    readonly everyMs: number,
  ) {
    super();
    this.known = read();
  }

  /** Reads the value, and queues an edge if it has changed. */
  sample(): number {
    const value = this.read();
    if (value !== this.known) this.push(value > 0 ? 1 : 0, this.now());
    this.known = value;
    return value;
  }

  override poll(): readonly Edge[] | undefined {
    const queued = super.poll();
    if (queued) return queued;
    const value = this.read();
    if (value === this.known) return undefined;
    this.known = value;
    return [{ level: value > 0 ? 1 : 0, timeMs: this.now(), lost: 0 }];
  }
}
