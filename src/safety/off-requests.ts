/** Why an output is being switched. */
export interface Cause {
  /** When that was asked for, which may be long before it is done. */
  readonly timeMs: number;
  /** When its run last came out of a wait. An "off" counts from then. */
  readonly resumedMs?: number | undefined;
  /** The rule that began it, if one did. */
  readonly rule?: object | undefined;
}

/** Remembers when an output was asked to go off, so that an "on" that was asked for earlier cannot undo it. */
export class OffRequests {
  private latest: Cause = { timeMs: -Infinity };
  /** The latest of any other origin, since a rule's own "off" does not count against that rule. */
  private latestOfOthersMs = -Infinity;

  note({ timeMs, resumedMs = timeMs, rule }: Cause): void {
    const off = { timeMs: resumedMs, rule };
    const [earlier, later] = off.timeMs < this.latest.timeMs ? [off, this.latest] : [this.latest, off];
    if (earlier.rule !== later.rule) this.latestOfOthersMs = Math.max(this.latestOfOthersMs, earlier.timeMs);
    this.latest = later;
  }

  /** Whether somebody else has asked for "off" since `on` was asked for. */
  overtook(on: Cause): boolean {
    const isOwn = on.rule !== undefined && on.rule === this.latest.rule;
    return (isOwn ? this.latestOfOthersMs : this.latest.timeMs) > on.timeMs;
  }
}
