import type { DescriptorFeed, Edge, PollFeed } from '../../../hw/driver.js';
import type { Logger } from '../../log/logger.js';
import type { AutoSignal, Scheduler } from '../../sched/index.js';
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
  private readonly signal: AutoSignal<void>;
  /** Its code is loaded, like its thread started, only when there is a descriptor to read. */
  private loading: Promise<InputLane> | undefined;
  private lane: InputLane | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly log: Logger,
  ) {
    this.queue = new EventQueue(scheduler);
    this.polled = new PolledInputs(scheduler);
    this.signal = scheduler.addAutoSignal(() => this.queue.step(this.collect), { name: 'edges' });
  }

  attach(feed: PollFeed | DescriptorFeed, sink: EdgeSink): Attachment {
    let lastMs = -Infinity;
    const enqueue = <T>(timeMs: number, handle: (value: T) => void, value: T): void => {
      // One input's edges keep their order, whatever its clock says.
      lastMs = Math.max(lastMs, Math.min(timeMs, this.scheduler.now()));
      this.queue.edgeAt(lastMs, () => attachment.attached && handle(value));
    };
    const edge = this.guard((edge: Edge) => sink.edge(edge));
    const fault = this.guard((error: Error) => sink.fault(error));
    const queuing = {
      edge(found: Edge): void {
        const value = sink.arrived?.(found) ?? found;
        enqueue(value.timeMs, edge, value);
      },
      fault: (error: Error) => enqueue(Infinity, fault, error),
    };
    const inner = feed.kind === 'poll' ? this.polled.attach(feed, queuing) : this.attachToLane(feed, queuing);
    const attachment = this.track(inner);
    return attachment;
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
    this.signal.remove();
    await Promise.all([...this.attachments].map((attachment) => attachment.detach()));
    await this.lane?.close();
  }

  /** Takes in all that has arrived, since any of it may be earlier than what is queued. */
  private readonly collect = (): void => {
    for (let more = true; more && this.queue.size < QUEUE_LIMIT;) {
      more = this.lane?.deliver() ?? false;
      this.polled.deliver();
      more ||= this.polled.hasEdges;
    }
  };

  private attachToLane(feed: Pick<DescriptorFeed, 'fd' | 'decoder'>, sink: LaneSink): Attachment {
    this.loading ??= this.loadLane();
    let wanted = true;
    let inner: Attachment | undefined;
    const attaching = this.loading.then(
      (lane) => {
        if (wanted) inner = lane.attach(feed, sink);
      },
      (error: Error) => (wanted ? sink.fault(error) : undefined),
    );
    return {
      detach() {
        wanted = false;
        return inner?.detach() ?? attaching;
      },
    };
  }

  private async loadLane(): Promise<InputLane> {
    const { InputLane } = await import('./input-lane.js');
    this.lane = new InputLane(this.scheduler, this.log);
    return this.lane;
  }

  private track(inner: Attachment): Attachment & { attached: boolean } {
    let detached: Promise<void> | undefined;
    const attachment = {
      attached: true,
      detach: () => {
        attachment.attached = false;
        return (detached ??= inner.detach().finally(() => this.attachments.delete(attachment)));
      },
    };
    this.attachments.add(attachment);
    return attachment;
  }

  /** One device's mistake must not cost the others their edges. */
  private guard<T>(handle: (value: T) => void): (value: T) => void {
    return (value) => {
      try {
        handle(value);
      } catch (error) {
        this.log.error(`A device failed to handle its input: ${errorMessage(error)}`);
      }
    };
  }
}
