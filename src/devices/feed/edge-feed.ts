import type { DescriptorFeed, PollFeed } from '../../../hw/driver.js';
import type { Logger } from '../../log/logger.js';
import type { Scheduler } from '../../sched/scheduler.js';
import type { Attachment, EdgeSink } from './edge-sink.js';
import { PolledInputs } from './polled-inputs.js';

/** Enough to empty the fullest queue. It only ends a flush in which delivering edges keeps making new ones. */
const FLUSH_ROUNDS = 512;

/** Carries the edges of every driver to its device, through one auto signal. */
export class EdgeFeed {
  private readonly polled: PolledInputs;
  private readonly attachments = new Set<Attachment>();
  private readonly stopSignal: () => void;
  private delivering = false;

  constructor(
    scheduler: Scheduler,
    private readonly log: Logger,
  ) {
    this.polled = new PolledInputs(scheduler);
    const signal = scheduler.addAutoSignal(() => this.deliver(1));
    this.stopSignal = () => signal.remove();
  }

  attach(feed: PollFeed | DescriptorFeed, sink: EdgeSink): Attachment {
    if (feed.kind === 'descriptor') throw new Error('Descriptors cannot be read without the input lane.');
    return this.track(this.polled.attach(feed, this.guard(sink)));
  }

  /** Delivers every edge that has arrived, so that a timer decides on the facts. Does nothing inside a sink. */
  flush(): void {
    this.deliver(FLUSH_ROUNDS);
  }

  /** Detaches everything. */
  async close(): Promise<void> {
    this.stopSignal();
    await Promise.all([...this.attachments].map((attachment) => attachment.detach()));
  }

  private deliver(rounds: number): undefined {
    if (this.delivering) return;
    this.delivering = true;
    try {
      for (let round = 0; round < rounds && this.polled.hasNews; round++) this.polled.deliver();
    } finally {
      this.delivering = false;
    }
  }

  private track(inner: Attachment): Attachment {
    let detached: Promise<void> | undefined;
    const attachment = {
      detach: () => (detached ??= inner.detach().finally(() => this.attachments.delete(attachment))),
    };
    this.attachments.add(attachment);
    return attachment;
  }

  /** One device's mistake must not cost the others their edges. */
  private guard(sink: EdgeSink): EdgeSink {
    const report = (error: unknown): void => this.log.error(`A device failed to handle its input: ${String(error)}`);
    return {
      edge(edge): void {
        try {
          sink.edge(edge);
        } catch (error) {
          report(error);
        }
      },
      fault(fault): void {
        try {
          sink.fault(fault);
        } catch (error) {
          report(error);
        }
      },
    };
  }
}
