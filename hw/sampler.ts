import type { Edge, PollFeed } from './driver.js';

/** The feed of something that cannot tell of its changes, and so is looked at now and then. */
export class Sampler implements PollFeed {
  readonly kind = 'poll';
  /** The value last seen. A driver sets it when it makes a change itself. */
  known: number;

  constructor(
    private readonly read: () => number,
    private readonly now: () => number,
    readonly everyMs: number,
  ) {
    this.known = read();
  }

  poll(): readonly Edge[] | undefined {
    const value = this.read();
    if (value === this.known) return undefined;
    this.known = value;
    return [{ level: value > 0 ? 1 : 0, timeMs: this.now(), lost: 0 }];
  }

  listen(): void {
    // It never has news unasked.
  }
}
