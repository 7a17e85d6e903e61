// The thread that waits on every descriptor: GPIO lines, evdev keys and the keyboard.
import { readAvailable } from '../../../hw/decoder.js';
import type { DecoderSettings } from '../../../hw/decoder.js';
import { HardwareError } from '../../../hw/driver.js';
import { EvdevDecoder } from '../../../hw/evdev/evdev-decoder.js';
import type { EvdevSettings } from '../../../hw/evdev/evdev-decoder.js';
import { CdevDecoder } from '../../../hw/gpio/cdev-decoder.js';
import { KeyDecoder } from '../../../hw/keys.js';
import { POLLIN } from '../../../hw/libc.js';
import { failure } from '../../../hw/system/failure.js';
import type { Channel } from '../../lanes/channel/channel.js';
// Loading it is what lets a Channel arrive in this thread.
import '../../lanes/channel/channel.js';
import { runLane } from '../../lanes/life/runtime.js';
import { watchInLane } from '../../lanes/waiting/descriptor-watch.js';
import type { Operation } from '../../sched/operation.js';
import { Signal } from '../../sched/signal.js';
import { yieldNow } from '../../sched/sleep.js';
import { spawn } from '../../sched/spawn.js';
import type { Task } from '../../sched/task.js';
import type { News, Order, ReadOrder } from './lane-messages.js';

function keyReader({ id, fd }: ReadOrder): () => News[] {
  const keys = new KeyDecoder();
  const buffer = Buffer.alloc(256);
  return () => {
    const size = readAvailable(fd, buffer);
    if (size === 0) throw new HardwareError('The keyboard has gone: its terminal was closed.');
    return keys.push(buffer.subarray(0, size ?? 0)).map((key) => ({ id, key }));
  };
}

function edgeReader({ id, fd, decoder: settings, resumeAt }: ReadOrder): () => News[] {
  const common = settings as unknown as DecoderSettings;
  const progress = resumeAt ?? { count: 0, level: common.level };
  const decoder =
    settings.type === 'cdev'
      ? new CdevDecoder(fd, common, progress)
      : new EvdevDecoder(fd, common as EvdevSettings, progress);
  return () => decoder.read().map(({ level, timeMs, lost }) => [id, level, timeMs, lost]);
}

/**
 * Edges go straight from the descriptor's wake-up to the channel, with no turn of a task in between. The task only
 * steps in when `news` is full. Nothing is read meanwhile, and what the kernel then drops is counted as lost.
 */
function* forward(order: ReadOrder, news: Channel<News>): Operation<void> {
  const isKeyboard = order.decoder.type === 'keys';
  const read = isKeyboard ? keyReader(order) : edgeReader(order);
  const stalled = new Signal<void>({ name: 'input' });
  const unsent: News[] = [];
  let failed = false;
  const isStalled = (): boolean => failed || unsent.length > 0;
  /** Says whether the task has been woken. */
  const pump = (): boolean => {
    if (isStalled()) return true;
    try {
      for (const item of read()) if (unsent.length > 0 || !news.trySend(item)) unsent.push(item);
    } catch (error) {
      failed = true;
      unsent.push({ id: order.id, fault: failure(String(order.decoder.where), error).message });
    }
    if (isStalled()) stalled.fire();
    return isStalled();
  };
  // After a crash the level is read again, whether or not anything is queued.
  if (order.resumeAt && !isKeyboard) pump();
  for (;;) {
    for (const item of unsent) yield* news.send(item);
    unsent.length = 0;
    if (failed) return;
    const unwatch = watchInLane([{ fd: order.fd, events: POLLIN }], pump, true);
    try {
      yield* stalled.wait();
    } finally {
      unwatch();
    }
  }
}

void runLane(function* (_self, orders: Channel<Order>, receipts: Channel<true>, news: Channel<News>) {
  const readers = new Map<number, Task>();
  for (;;) {
    const order = yield* orders.receive();
    if (order.type === 'read') {
      const reader = spawn(() => forward(order, news), { name: String(order.decoder.where) });
      readers.set(order.id, reader);
      yield* yieldNow();
    } else {
      const reader = readers.get(order.id);
      readers.delete(order.id);
      reader?.kill();
      if (reader) yield* reader.ended.wait();
    }
    yield* receipts.send(true);
  }
});
