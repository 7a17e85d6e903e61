/** What to add to a kernel timestamp (CLOCK_MONOTONIC, in milliseconds) to get the time on the clock `now`. */
export function kernelClockOffsetMs(now: () => number): number {
  let best = { doubtMs: Infinity, offsetMs: 0 };
  // The thread can be put aside between two readings, so the tightest of a few counts.
  for (let tries = 0; tries < 5; tries++) {
    const beforeMs = now();
    const kernelMs = kernelNowMs();
    const doubtMs = now() - beforeMs;
    // Erring on the early side keeps edges out of the future.
    if (doubtMs < best.doubtMs) best = { doubtMs, offsetMs: beforeMs - kernelMs };
  }
  return best.offsetMs;
}

export function kernelNowMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
