/**
 * A rate limit that needs no timer. With a `burst` of 10 and a `refillMs` of 60,000, ten things may happen at once,
 * and then one a minute.
 */
export class TokenBucket {
  private fullAtMs = -Infinity;

  constructor(
    private readonly burst: number,
    private readonly refillMs: number,
  ) {}

  /** How long until there is a token: 0 if there is one now. */
  waitMs(nowMs: number): number {
    return Math.max(this.fullAtMs - (this.burst - 1) * this.refillMs - nowMs, 0);
  }

  /** Takes a token, on credit if there is none. */
  take(nowMs: number): void {
    this.fullAtMs = Math.max(this.fullAtMs, nowMs) + this.refillMs;
  }

  tryTake(nowMs: number): boolean {
    if (this.waitMs(nowMs) > 0) return false;
    this.take(nowMs);
    return true;
  }
}

/** Lets each topic through once a period, as for a warning that can recur thousands of times a second. */
export function oncePer(periodMs: number): (topic: string, nowMs: number) => boolean {
  const buckets = new Map<string, TokenBucket>();
  return (topic, nowMs) => {
    if (!buckets.has(topic)) buckets.set(topic, new TokenBucket(1, periodMs));
    return buckets.get(topic)!.tryTake(nowMs);
  };
}
