export interface Backoff {
  readonly firstMs: number;
  readonly longestMs: number;
}

/** Exponential back-off: how long to wait when `retries` earlier waits have not helped. */
export function backoffMs(retries: number, { firstMs, longestMs }: Backoff): number {
  return Math.min(firstMs * 2 ** retries, longestMs);
}
