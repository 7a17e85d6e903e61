/** Allows for two clocks that drift apart. */
const CREEP_MS = 1;

/**
 * The timeline's time: the daemon's, made continuous across its restarts. Changes keep the spacing that the daemon
 * gave them, however late their messages come; the page's own clock only says where "now" is.
 */
export class BoardClock {
  private shiftMs = 0;
  private lagMs = 0;

  constructor(private readonly pageNow: () => number = () => performance.now()) {}

  now(): number {
    return this.pageNow() - this.lagMs;
  }

  /** Carries on from here with a daemon whose clock reads `daemonMs`. */
  join(daemonMs: number): void {
    this.shiftMs = this.now() - daemonMs;
  }

  /** Takes note of a message sent at `daemonMs`. The quickest message tells the time best. */
  heard(daemonMs: number): void {
    this.lagMs = Math.min(this.lagMs + CREEP_MS, this.pageNow() - this.convert(daemonMs));
  }

  convert(daemonMs: number): number {
    return daemonMs + this.shiftMs;
  }
}
