import { EventLoopPoller, type Poller } from '../../sched/core/poller.js';
import { blockOnBell } from '../threads/bell.js';
import { Activity, me, Seat } from '../threads/roster.js';
import { isWatching } from '../waiting/descriptor-watch.js';
import { hasWaiters, review } from '../waiting/lines.js';

/** The longest that the event loop goes without a turn. */
const BLOCK_MS = 1;

/**
 * How a lane's scheduler waits. While messages follow each other closely it blocks on the bell, which is the quickest
 * way to be woken. Otherwise it sleeps in the event loop, so that promises, timers and sockets work as anywhere.
 */
export class LanePoller implements Poller {
  private readonly eventLoop = new EventLoopPoller();
  private lastTurnMs = 0;
  private brisk = false;
  private woken = false;

  wait(timeoutMs: number): Promise<void> | undefined {
    const startMs = performance.now();
    const leftMs = this.lastTurnMs + BLOCK_MS - startMs;
    this.woken = false;
    if (timeoutMs > 0) me.roster[me.seat + Seat.activity] = Activity.waiting;
    if (this.brisk && timeoutMs > 0 && leftMs > 0 && hasWaiters() && !isWatching()) {
      this.brisk = blockOnBell(Math.min(timeoutMs, leftMs), review);
      if (!this.woken) review();
      me.roster[me.seat + Seat.activity] = Activity.running;
      return undefined;
    }
    return this.eventLoop.wait(timeoutMs).then(() => {
      me.roster[me.seat + Seat.activity] = Activity.running;
      this.lastTurnMs = performance.now();
      if (timeoutMs > 0) this.brisk = this.lastTurnMs - startMs < BLOCK_MS / 4;
    });
  }

  wake(): void {
    this.woken = true;
    this.eventLoop.wake();
  }
}
