import { EventLoopPoller, type Poller } from '../../sched/core/poller.js';
import { blockUntilWakeup } from '../threads/wakeup.js';
import { Activity, me, Row } from '../threads/roster.js';
import { isWatching } from '../waiting/descriptor-watch.js';
import { hasWaiters, wakeNotified } from '../waiting/wait-queues.js';

/** The longest that the event loop goes without a turn. */
const BLOCK_MS = 1;

/**
 * How a lane's scheduler waits. While messages follow each other closely it blocks its thread, which is the quickest
 * way to be woken. Otherwise it sleeps in the event loop, so that promises, timers and sockets work as anywhere.
 */
export class LanePoller implements Poller {
  private readonly eventLoop = new EventLoopPoller();
  private lastTurnMs = 0;
  private blocking = false;
  private woken = false;

  wait(timeoutMs: number): Promise<void> | undefined {
    const startMs = performance.now();
    const leftMs = this.lastTurnMs + BLOCK_MS - startMs;
    this.woken = false;
    if (timeoutMs > 0) me.roster[me.row + Row.activity] = Activity.waiting;
    if (this.blocking && timeoutMs > 0 && leftMs > 0 && hasWaiters() && !isWatching()) {
      this.blocking = blockUntilWakeup(Math.min(timeoutMs, leftMs), wakeNotified);
      if (!this.woken) wakeNotified();
      me.roster[me.row + Row.activity] = Activity.running;
      return undefined;
    }
    return this.eventLoop.wait(timeoutMs).then(() => {
      me.roster[me.row + Row.activity] = Activity.running;
      this.lastTurnMs = performance.now();
      if (timeoutMs > 0) this.blocking = this.lastTurnMs - startMs < BLOCK_MS / 4;
    });
  }

  wake(): void {
    this.woken = true;
    this.eventLoop.wake();
  }
}
