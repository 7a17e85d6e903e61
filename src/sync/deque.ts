/** A queue on a ring that grows, because `Array.shift` is slow on long arrays. */
export class Deque<T> {
  size = 0;
  private slots = new Array<T | undefined>(4);
  private head = 0;

  peek(): T | undefined {
    return this.slots[this.head];
  }

  push(item: T): void {
    this.makeRoom();
    this.slots[this.wrap(this.head + this.size++)] = item;
  }

  unshift(item: T): void {
    this.makeRoom();
    this.head = this.wrap(this.head - 1);
    this.slots[this.head] = item;
    this.size++;
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.slots[this.head];
    this.slots[this.head] = undefined;
    this.head = this.wrap(this.head + 1);
    this.size--;
    return item;
  }

  private wrap(index: number): number {
    return index & (this.slots.length - 1);
  }

  private makeRoom(): void {
    if (this.size < this.slots.length) return;
    const slots = new Array<T | undefined>(2 * this.size);
    for (let i = 0; i < this.size; i++) slots[i] = this.slots[this.wrap(this.head + i)];
    this.slots = slots;
    this.head = 0;
  }
}
