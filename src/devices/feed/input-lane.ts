import { HardwareError, type DescriptorFeed, type Edge, type Level } from '../../../hw/driver.js';
import { Channel } from '../../lanes/channel/channel.js';
import type { Logger } from '../../log/logger.js';
import type { Scheduler } from '../../sched/index.js';
import { errorMessage } from '../../text/error-message.js';
import type { Attachment } from './edge-sink.js';
import type { LaneMessage } from './lane-messages.js';
import { LaneThread } from './lane-thread.js';

export interface LaneSink {
  readonly edge?: (edge: Edge) => void;
  readonly key?: (key: string) => void;
  readonly fault: (error: Error) => void;
}

interface LaneInput extends Pick<DescriptorFeed, 'fd' | 'decoder'> {
  readonly sink: LaneSink;
  /** What has been delivered, for a new thread to go on from. */
  readonly progress: { count: number; level: Level };
}

/** How many edges wait for a busy main thread, besides the 1,024 that the kernel keeps for each line. */
const RING_EDGES = 8192;
const MESSAGES_PER_TURN = 64;
const RESTART_DELAY_MS = 20;
/** More crashes than this within the window, and the devices are told: their own back-off takes over. */
const CRASH_LIMIT = 3;
const CRASH_WINDOW_MS = 10_000;

/** The main thread's side of the input lane: starts it, delivers its messages, and replaces it if it dies. */
export class InputLane {
  private readonly messages = new Channel<LaneMessage>(RING_EDGES, { maxBytes: RING_EDGES * 64 });
  private readonly inputs = new Map<number, LaneInput>();
  private stopWatching: (() => void) | undefined;
  private thread: LaneThread | undefined;
  private lastRequest: Promise<void> | undefined;
  private lastId = 0;
  private crashesMs: number[] = [];
  private restart: NodeJS.Timeout | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly log: Logger,
  ) {
    this.stopWatching = this.messages.watch(() => scheduler.wake());
  }

  attach({ fd, decoder }: Pick<DescriptorFeed, 'fd' | 'decoder'>, sink: LaneSink): Attachment {
    const id = ++this.lastId;
    this.inputs.set(id, { fd, decoder, sink, progress: { count: 0, level: decoder.level ? 1 : 0 } });
    if (!this.thread && !this.restart) this.start();
    this.lastRequest = this.thread?.request({ type: 'read', id, fd, decoder });
    return {
      detach: async () => {
        this.inputs.delete(id);
        await this.thread?.request({ type: 'stop', id });
      },
    };
  }

  async ready(): Promise<void> {
    await this.lastRequest;
  }

  /** Delivers one turn's worth, and says whether there may be more. */
  deliver(): boolean {
    for (let n = 0; n < MESSAGES_PER_TURN; n++) {
      const item = this.messages.tryReceive();
      if (item === undefined) return false;
      if (Array.isArray(item)) this.deliverEdge(item[0], { level: item[1], timeMs: item[2], lost: item[3] });
      else if ('key' in item) this.inputs.get(item.id)?.sink.key?.(item.key);
      else this.fail(item.id, item.fault);
    }
    this.scheduler.wake();
    return true;
  }

  async close(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    clearTimeout(this.restart);
    await thread?.stop();
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  private deliverEdge(id: number, edge: Edge): void {
    const input = this.inputs.get(id);
    if (!input) return;
    input.progress.count += 1 + edge.lost;
    input.progress.level = edge.level;
    input.sink.edge?.(edge);
  }

  private fail(id: number, message: string): void {
    const input = this.inputs.get(id);
    this.inputs.delete(id);
    input?.sink.fault(new HardwareError(message));
  }

  private start(): void {
    try {
      this.thread = new LaneThread(this.messages, (reason) => this.crashed(reason));
    } catch (error) {
      this.crashed(errorMessage(error));
    }
  }

  private crashed(reason: string): void {
    const nowMs = performance.now();
    this.thread = undefined;
    this.crashesMs = [...this.crashesMs.filter((timeMs) => nowMs - timeMs < CRASH_WINDOW_MS), nowMs];
    if (this.crashesMs.length > CRASH_LIMIT) {
      for (const id of [...this.inputs.keys()]) this.fail(id, `The input lane keeps ending (${reason}).`);
      return;
    }
    this.log.error(`The input lane ended (${reason}). It is being started again, and will read the levels anew.`);
    this.restart = setTimeout(() => this.resume(), RESTART_DELAY_MS);
  }

  private resume(): void {
    // Progress is only known once all that the dead thread sent has been delivered.
    if (this.messages.size > 0) {
      this.restart?.refresh();
      return;
    }
    this.restart = undefined;
    this.start();
    for (const [id, { fd, decoder, progress }] of this.inputs) {
      this.lastRequest = this.thread?.request({ type: 'read', id, fd, decoder, resumeAt: progress });
    }
  }
}
