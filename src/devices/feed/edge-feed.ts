import type { DescriptorFeed, Edge, PollFeed } from '../../../hw/driver.js';
import type { Logger } from '../../log/logger.js';
import type { Scheduler } from '../../sched/scheduler.js';
import { errorMessage } from '../../text/error-message.js';
import type { Attachment, EdgeSink } from './edge-sink.js';
import type { InputLane, LaneSink } from './input-lane.js';
import { PolledInputs } from './polled-inputs.js';

/** Enough to empty the fullest queue. It only ends a flush in which delivering edges keeps making new ones. */
const FLUSH_ROUNDS = 512;

/** Carries the edges of every driver to its device, through one auto signal. */
export class EdgeFeed {
  private readonly polled: PolledInputs;
  private readonly attachments = new Set<Attachment>();
  private readonly stopSignal: () => void;
  /** Its code is loaded, like its thread started, only when there is a descriptor to read. */
  private loading: Promise<InputLane> | undefined;
  private lane: InputLane | undefined;
  private delivering = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly log: Logger,
  ) {
    this.polled = new PolledInputs(scheduler);
    const signal = scheduler.addAutoSignal(() => this.deliver(1), { name: 'edges' });
    this.stopSignal = () => signal.remove();
  }

  attach(feed: PollFeed | DescriptorFeed, sink: EdgeSink): Attachment {
    const edge = this.guard((edge: Edge) => sink.edge(edge));
    const fault = this.guard((error: Error) => sink.fault(error));
    if (feed.kind === 'poll') return this.track(this.polled.attach(feed, { edge, fault }));
    return this.attachToLane(feed, { edge, fault });
  }

  /** Reads a terminal's keys, named as by `KeyDecoder`. `ended` is told if the terminal goes or cannot be read. */
  attachKeys(fd: number, sink: (key: string) => void, ended?: (error: Error) => void): Attachment {
    const fault = this.guard(ended ?? ((error: Error) => this.log.warn(error.message)));
    return this.attachToLane(
      { fd, decoder: { type: 'keys', where: 'The keyboard' } },
      { key: this.guard(sink), fault },
    );
  }

  /** Resolves once all that is attached is being read. Until then only the kernel's small buffers hold edges. */
  async ready(): Promise<void> {
    await (await this.loading?.catch(() => undefined))?.ready();
  }

  /** Delivers every edge that has arrived, so that a timer decides on the facts. Does nothing inside a sink. */
  flush(): void {
    this.deliver(FLUSH_ROUNDS);
  }

  /** Detaches everything, and ends the input lane. */
  async close(): Promise<void> {
    this.stopSignal();
    await Promise.all([...this.attachments].map((attachment) => attachment.detach()));
    await this.lane?.close();
  }

  private deliver(rounds: number): undefined {
    if (this.delivering) return;
    this.delivering = true;
    try {
      for (let round = 0, more = true; more && round < rounds; round++) {
        more = this.lane?.deliver() ?? false;
        this.polled.deliver();
        more ||= this.polled.hasNews;
      }
    } finally {
      this.delivering = false;
    }
  }

  private attachToLane(feed: Pick<DescriptorFeed, 'fd' | 'decoder'>, sink: LaneSink): Attachment {
    this.loading ??= import('./input-lane.js').then(({ InputLane }) => {
      return (this.lane = new InputLane(this.scheduler, this.log));
    });
    let wanted = true;
    let inner: Attachment | undefined;
    const attaching = this.loading.then(
      (lane) => void (wanted && (inner = lane.attach(feed, sink))),
      (error: Error) => void (wanted && sink.fault(error)),
    );
    return this.track({
      detach() {
        wanted = false;
        return inner?.detach() ?? attaching;
      },
    });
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
  private guard<T>(handle: (news: T) => void): (news: T) => void {
    return (news) => {
      try {
        handle(news);
      } catch (error) {
        this.log.error(`A device failed to handle its input: ${errorMessage(error)}`);
      }
    };
  }
}
