import type { DescriptorFeed, Edge, PollFeed } from '../../../hw/driver.js';
import type { Logger } from '../../log/logger.js';
import type { Scheduler } from '../../sched/core/scheduler.js';
import { errorMessage } from '../../text/error-message.js';
import type { Attachment, EdgeSink } from './edge-sink.js';
import { EventQueue } from './event-queue.js';
import type { InputLane, LaneSink } from './input-lane.js';
import { PolledInputs } from './polled-inputs.js';

/** Beyond this many entries, edges wait in their drivers, which count what they have to drop. */
const QUEUE_LIMIT = 32_768;

/** Carries the edges of every driver to its device, in order of time, through one auto signal. */
export class EdgeFeed {
  readonly queue: EventQueue;
  private readonly polled: PolledInputs;
  private readonly attachments = new Set<Attachment>();
  private readonly stopSignal: () => void;
  /** Its code is loaded, like its thread started, only when there is a descriptor to read. */
  private loading: Promise<InputLane> | undefined;
  private lane: InputLane | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly log: Logger,
  ) {
    this.queue = new EventQueue(scheduler);
    this.polled = new PolledInputs(scheduler);
    const signal = scheduler.addAutoSignal(() => this.queue.step(this.collect), { name: 'edges' });
    this.stopSignal = () => signal.remove();
  }

  attach(feed: PollFeed | DescriptorFeed, sink: EdgeSink): Attachment {
    let attached = true;
    let lastMs = -Infinity;
    const inTurn = <T>(timeMs: number, handle: (news: T) => void, news: T): void => {
      // One input's news keeps its order, whatever its clock says.
      lastMs = Math.max(lastMs, Math.min(timeMs, this.scheduler.now()));
      this.queue.edgeAt(lastMs, () => attached && handle(news));
    };
    const edge = this.guard((edge: Edge) => sink.edge(edge));
    const fault = this.guard((error: Error) => sink.fault(error));
    const queuing = {
      edge(found: Edge): void {
        const news = sink.arrived?.(found) ?? found;
        inTurn(news.timeMs, edge, news);
      },
      fault: (error: Error) => inTurn(Infinity, fault, error),
    };
    const inner = feed.kind === 'poll' ? this.polled.attach(feed, queuing) : this.attachToLane(feed, queuing);
    return this.track({
      detach() {
        attached = false;
        return inner.detach();
      },
    });
  }

  /** Reads a terminal's keys, named as by `KeyDecoder`. `ended` is told if the terminal goes or cannot be read. */
  attachKeys(fd: number, sink: (key: string) => void, ended?: (error: Error) => void): Attachment {
    const fault = this.guard(ended ?? ((error: Error) => this.log.warn(error.message)));
    const keyboard = { fd, decoder: { type: 'keys', where: 'The keyboard' } };
    return this.track(this.attachToLane(keyboard, { key: this.guard(sink), fault }));
  }

  /** Resolves once all that is attached is being read. Until then only the kernel's small buffers hold edges. */
  async ready(): Promise<void> {
    await (await this.loading?.catch(() => undefined))?.ready();
  }

  /** Detaches everything, and ends the input lane. */
  async close(): Promise<void> {
    this.stopSignal();
    await Promise.all([...this.attachments].map((attachment) => attachment.detach()));
    await this.lane?.close();
  }

  /** Takes in all that has arrived, since any of it may be earlier than what is queued. */
  private readonly collect = (): void => {
    for (let more = true; more && this.queue.size < QUEUE_LIMIT;) {
      more = this.lane?.deliver() ?? false;
      this.polled.deliver();
      more ||= this.polled.hasNews;
    }
  };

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
    return {
      detach() {
        wanted = false;
        return inner?.detach() ?? attaching;
      },
    };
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
