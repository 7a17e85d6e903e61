import { Channel } from '../../lanes/channel/channel.js';
import { Lane } from '../../lanes/lifecycle/handle.js';
import { withOwner } from '../../sched/index.js';
import { errorMessage } from '../../text/error-message.js';
import type { LaneMessage, LaneRequest } from './lane-messages.js';

/** How many requests may be on their way. More wait here, at most two for each attachment. */
const REQUESTS_IN_FLIGHT = 64;
const STOP_GRACE_MS = 1000;

/** One life of the input lane's thread: gives it requests, and tells when they are in effect. */
export class LaneThread {
  private readonly lane: Lane;
  private readonly requests = new Channel<LaneRequest>(REQUESTS_IN_FLIGHT, { maxBytes: 1 << 16 });
  private stopping = false;
  private readonly unsent: LaneRequest[] = [];
  private readonly unconfirmed: (() => void)[] = [];

  /** `crashed` is called if the thread ends other than by `stop`. */
  constructor(messages: Channel<LaneMessage>, crashed: (reason: string) => void) {
    const receipts = new Channel<true>(REQUESTS_IN_FLIGHT, { maxBytes: 1 << 12 });
    const entry = new URL('./input-lane.entry.js', import.meta.url);
    // It serves every device, so it must not end with a script that happens to start it.
    const lane = withOwner(undefined, () => new Lane(entry, [this.requests, receipts, messages], { name: 'input' }));
    this.lane = lane;
    const stopWatching = receipts.watch(() => {
      while (receipts.tryReceive()) this.unconfirmed.shift()?.();
      this.send();
    });
    lane.whenEnded(() => {
      stopWatching();
      const reason = lane.status === 'error' ? errorMessage(lane.error) : `it was ${lane.status}`;
      if (!this.stopping) crashed(reason);
      // A thread that has gone reads nothing, which is all that a detach waits to hear.
      for (const confirm of this.unconfirmed.splice(0)) confirm();
    });
  }

  /** Resolves once the request is in effect, or the thread has gone. */
  request(request: LaneRequest): Promise<void> {
    this.unsent.push(request);
    this.send();
    return new Promise((resolve) => this.unconfirmed.push(resolve));
  }

  stop(): Promise<void> {
    this.stopping = true;
    this.lane.cancel({ graceMs: STOP_GRACE_MS });
    return new Promise((resolve) => this.lane.whenEnded(resolve));
  }

  private send(): void {
    while (this.unsent.length > 0 && this.requests.trySend(this.unsent[0]!)) this.unsent.shift();
  }
}
