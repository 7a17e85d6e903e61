export interface HeapEntry {
  deadlineMs: number;
  /** Breaks ties: the older entry is first. */
  readonly order: number;
  /** The place in the heap, or -1. */
  index: number;
}

function precedes(a: HeapEntry, b: HeapEntry): boolean {
  return a.deadlineMs < b.deadlineMs || (a.deadlineMs === b.deadlineMs && a.order < b.order);
}

/** A binary heap whose entries know their place, so that a cancelled one leaves at once. */
export class TimerHeap<E extends HeapEntry> {
  private readonly entries: E[] = [];

  get size(): number {
    return this.entries.length;
  }

  peek(): E | undefined {
    return this.entries.length === 0 ? undefined : this.entries[0];
  }

  add(entry: E): void {
    this.rise(entry, this.entries.length);
  }

  remove(entry: E): void {
    const { entries } = this;
    let hole = entry.index;
    if (hole < 0) return;
    entry.index = -1;
    const last = entries.pop()!;
    if (last === entry) return;
    // The last entry belongs near the bottom, so sinking the hole all the way first halves the comparisons.
    for (let child = 2 * hole + 1; child < entries.length; child = 2 * hole + 1) {
      if (child + 1 < entries.length && precedes(entries[child + 1]!, entries[child]!)) child++;
      (entries[hole] = entries[child]!).index = hole;
      hole = child;
    }
    this.rise(last, hole);
  }

  private rise(entry: E, from: number): void {
    const { entries } = this;
    let hole = from;
    while (hole > 0) {
      const above = (hole - 1) >> 1;
      if (!precedes(entry, entries[above]!)) break;
      (entries[hole] = entries[above]!).index = hole;
      hole = above;
    }
    (entries[hole] = entry).index = hole;
  }
}
