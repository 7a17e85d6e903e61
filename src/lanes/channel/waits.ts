// A Channel's operations that wait.
import { PENDING, type Pending } from '../../sched/waits/suspend.js';
import { ClosedError } from '../../sync/pipe.js';
import { keep } from '../values/encode.js';
import type { Packet } from '../values/format.js';
import { discard, pack } from '../values/parcels.js';
import { SharedWait, type Errand } from '../waiting/shared-wait.js';
import type { Ring } from './ring.js';

export class Send extends SharedWait<void> {
  constructor(
    private readonly ring: Ring,
    private readonly value: unknown,
  ) {
    super();
  }

  protected tryAtOnce(): undefined | Pending {
    return this.ring.offer(this.value) ? undefined : PENDING;
  }

  protected override isCheap(): boolean {
    return this.ring.refusedSmall;
  }

  protected errand(): Errand<void> {
    const { ring } = this;
    let unsent: Packet | undefined;
    return {
      attempt: () => {
        if (ring.closed) throw new ClosedError('Cannot send to the Channel: it is closed.');
        return ring.put((unsent ??= keep(pack(this.value)))) ? (unsent = undefined) : PENDING;
      },
      conditions: () => [ring.drained],
      line: () => ring.drained,
      describe: () => 'room in a Channel',
      end: () => discard(unsent ? [unsent] : []),
    };
  }
}

function whenFilled<T>(ring: Ring, filled: () => T, ended: () => T): Errand<T> {
  return {
    attempt() {
      if (ring.peek()) return filled();
      if (!ring.closed) return PENDING;
      // The last message may have come between the look and the close.
      return ring.peek() ? filled() : ended();
    },
    conditions: () => [ring.filled],
    line: () => ring.filled,
    describe: () => 'a message from a Channel',
  };
}

export class Receive<T> extends SharedWait<T> {
  constructor(private readonly ring: Ring) {
    super();
  }

  protected tryAtOnce(): T | Pending {
    return this.ring.peek() ? (this.ring.take() as T) : PENDING;
  }

  protected override isCheap(): boolean {
    return true;
  }

  protected errand(): Errand<T> {
    return whenFilled(
      this.ring,
      () => this.ring.take() as T,
      () => {
        throw new ClosedError('Cannot receive from the Channel: it is closed and empty.');
      },
    );
  }
}

export class Readable extends SharedWait<boolean> {
  constructor(private readonly ring: Ring) {
    super();
  }

  protected tryAtOnce(): true | Pending {
    return this.ring.peek() || PENDING;
  }

  protected errand(): Errand<boolean> {
    return whenFilled(
      this.ring,
      () => true,
      () => false,
    );
  }
}
