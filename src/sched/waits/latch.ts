import { Signal } from '../signals/signal.js';

/** A signal that fires once. Whoever waits or connects later gets that firing at once. */
export class Latch<T = void> extends Signal<T> {
  override fire(value: T): void {
    if (this.latched || this.locked) return;
    this.latched = { value };
    super.fire(value);
    this.disconnectAll();
  }

  /** These hooks do the bookkeeping for a task's end, which has to happen even if their owner ends first. */
  protected override hookOwner(): undefined {
    return undefined;
  }
}
