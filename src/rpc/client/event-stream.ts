import type { DeviceEvent } from '../../devices/device.js';
import { currentScheduler, PENDING, Signal, suspend, type Operation } from '../../sched/index.js';
import { Deque } from '../../sync/deque.js';
import { ErrorCode, RpcError } from '../protocol.js';

const MAX_UNREAD = 10_000;

/** A subscription's events, kept until they are read: with `for await`, or in a task with `yield* receive()`. */
export class EventStream implements AsyncIterable<DeviceEvent> {
  /** How many events were dropped, here or by the daemon, because they were not read in time. */
  lost = 0;
  private readonly unread = new Deque<DeviceEvent>();
  private readonly changed = new Signal();
  private reason: RpcError | undefined;

  /** @internal */
  constructor(private readonly unsubscribe: () => void) {}

  /** Waits for the next event. Once the subscription has ended and all are read, it throws an {@link RpcError}. */
  receive(): Operation<DeviceEvent> {
    return suspend({
      waitingFor: 'an event from a daemon',
      attempt: () => {
        if (this.reason && this.unread.size === 0) throw this.reason;
        return this.unread.shift() ?? PENDING;
      },
      subscribe: (wake) => {
        const release = currentScheduler().hold();
        const hook = this.changed.connect(wake);
        return () => {
          hook.disconnect();
          release();
        };
      },
    });
  }

  /** The loop ends after `close`, and throws if the connection is lost. Leaving it closes the subscription. */
  async *[Symbol.asyncIterator](): AsyncIterator<DeviceEvent> {
    try {
      while (!this.reason || this.unread.size > 0) {
        const event = this.unread.shift();
        if (event) yield event;
        else await new Promise<void>((resolve) => this.changed.once(resolve));
      }
      if (this.reason.code !== ErrorCode.cancelled) throw this.reason;
    } finally {
      this.close();
    }
  }

  close(): void {
    if (this.reason) return;
    this.unsubscribe();
    this.end(new RpcError(ErrorCode.cancelled, 'The subscription was closed.'));
  }

  /** @internal */
  deliver(event: DeviceEvent): void {
    if (this.unread.size >= MAX_UNREAD) {
      // The oldest goes, so that the last event read still tells the device's state.
      this.unread.shift();
      this.lost++;
    }
    this.unread.push(event);
    this.changed.fire();
  }

  /** @internal */
  end(reason: RpcError): void {
    this.reason ??= reason;
    this.changed.fire();
  }
}
