// The thread that waits on every descriptor: GPIO lines, evdev keys and the keyboard.
import { BATCH, readAvailable, type DecoderSettings } from '../../../hw/decoder.js';
import { HardwareError } from '../../../hw/driver.js';
import { EvdevDecoder, type EvdevSettings } from '../../../hw/evdev/evdev-decoder.js';
import { EVENT_BUFFER_MAX } from '../../../hw/gpio/cdev-abi.js';
import { CdevDecoder } from '../../../hw/gpio/cdev-decoder.js';
import { KeyDecoder } from '../../../hw/keys.js';
import { POLLIN } from '../../../hw/libc.js';
import { failure } from '../../../hw/system/failure.js';
import type { Channel } from '../../lanes/channel/channel.js';
// Loading it is what lets a Channel arrive in this thread.
import '../../lanes/channel/channel.js';
import { runLane } from '../../lanes/lifecycle/runtime.js';
import { watchInLane } from '../../lanes/waiting/descriptor-watch.js';
import { Signal, spawn, type Operation } from '../../sched/index.js';
import type { LaneMessage, LaneRequest, ReadRequest } from './lane-messages.js';

interface Reader {
  readonly request: ReadRequest;
  /** Adds what the descriptor has to `batch`. */
  readonly read: (batch: LaneMessage[]) => void;
}

function keyReader({ id, fd }: ReadRequest): Reader['read'] {
  const keys = new KeyDecoder();
  const buffer = Buffer.alloc(256);
  return (batch) => {
    const size = readAvailable(fd, buffer);
    if (size === 0) throw new HardwareError('The keyboard has gone: its terminal was closed.');
    for (const key of keys.push(buffer.subarray(0, size ?? 0))) batch.push({ id, key });
  };
}

function edgeReader({ id, fd, decoder: settings, resumeAt }: ReadRequest): Reader['read'] {
  const common = settings as unknown as DecoderSettings;
  const progress = resumeAt ?? { count: 0, level: common.level };
  const decoder =
    settings.type === 'cdev'
      ? new CdevDecoder(fd, common, progress)
      : new EvdevDecoder(fd, common as EvdevSettings, progress);
  return (batch) => {
    // All that the kernel can have kept, or the rest would come after later edges of other lines.
    for (let most = EVENT_BUFFER_MAX; most > 0; most -= BATCH) {
      const edges = decoder.read();
      for (const { level, timeMs, lost } of edges) batch.push([id, level, timeMs, lost]);
      if (edges.length < BATCH) return;
    }
  };
}

/** Keys and faults have no time, and go last. */
function timeOf(item: LaneMessage): number {
  return Array.isArray(item) ? item[2] : Number.MAX_VALUE;
}

/**
 * Sends what the descriptors give, in order of time, straight from their wake-up and with no turn of a task. While
 * `messages` is full nothing is read, and what the kernel then drops is counted as lost.
 */
class Forwarder {
  private readers: Reader[] = [];
  private readonly unsent: LaneMessage[] = [];
  private readonly stalled = new Signal<void>({ name: 'input' });
  private unwatch: (() => void) | undefined;

  constructor(private readonly messages: Channel<LaneMessage>) {}

  add(request: ReadRequest): void {
    const isKeyboard = request.decoder.type === 'keys';
    const reader = { request, read: isKeyboard ? keyReader(request) : edgeReader(request) };
    this.readers = [...this.readers, reader];
    // After a crash the level is read again, whether or not anything is queued.
    if (request.resumeAt && !isKeyboard) this.forward([reader]);
    this.watch();
  }

  remove(id: number): void {
    this.readers = this.readers.filter(({ request }) => request.id !== id);
    this.watch();
  }

  *sendBacklog(): Operation<void> {
    for (;;) {
      if (this.unsent.length === 0) yield* this.stalled.wait();
      for (const item of this.unsent) yield* this.messages.send(item);
      this.unsent.length = 0;
      this.watch();
    }
  }

  private watch(): void {
    const { readers } = this;
    this.unwatch?.();
    this.unwatch = undefined;
    if (readers.length === 0 || this.unsent.length > 0) return;
    const requests = readers.map(({ request: { fd } }) => ({ fd, events: POLLIN }));
    this.unwatch = watchInLane(requests, (isReady) => this.forward(readers.filter((_, i) => isReady(i))), true);
  }

  /** Says whether the task has been woken. */
  private forward(ready: readonly Reader[]): boolean {
    const { unsent } = this;
    const batch: LaneMessage[] = [];
    for (const { request, read } of ready) {
      try {
        read(batch);
      } catch (error) {
        batch.push({ id: request.id, fault: failure(String(request.decoder.where), error).message });
        this.remove(request.id);
      }
    }
    if (ready.length > 1) batch.sort((a, b) => timeOf(a) - timeOf(b));
    for (const item of batch) if (unsent.length > 0 || !this.messages.trySend(item)) unsent.push(item);
    if (unsent.length === 0) return false;
    this.watch();
    this.stalled.fire();
    return true;
  }
}

void runLane(function* (
  _self,
  requests: Channel<LaneRequest>,
  receipts: Channel<true>,
  messages: Channel<LaneMessage>,
) {
  const forwarder = new Forwarder(messages);
  spawn(() => forwarder.sendBacklog(), { name: 'backlog' });
  for (;;) {
    const request = yield* requests.receive();
    if (request.type === 'read') forwarder.add(request);
    else forwarder.remove(request.id);
    yield* receipts.send(true);
  }
});
