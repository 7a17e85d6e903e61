import notify from 'systemd-notify';
import { sendDatagram } from '../../../hw/notify-socket.js';
import type { Logger } from '../../log/logger.js';
import { sleep, type Operation } from '../../sched/index.js';
import { errorMessage } from '../../text/error-message.js';
import { printable } from '../../text/printable.js';

const MAX_STATUS = 300;

/** Tells systemd how the daemon is. Messages leave in the order given, whichever way each one travels. */
export class Notifier {
  private queue: Promise<void> = Promise.resolve();
  private pingQueued = false;
  private nextStatus: string | undefined;
  private warned = false;

  constructor(
    private readonly address: string,
    private readonly log: Logger,
  ) {}

  ready(status: string): Promise<void> {
    return this.throughTool(true, () => status);
  }

  /** Of the statuses that wait their turn, only the newest is sent. */
  status(status: string): void {
    const queued = this.nextStatus !== undefined;
    this.nextStatus = status;
    if (queued) return;
    void this.throughTool(false, () => {
      const newest = this.nextStatus ?? status;
      this.nextStatus = undefined;
      return newest;
    });
  }

  reloading(): Promise<void> {
    // Both clocks are CLOCK_MONOTONIC; Type=notify-reload, in systemd 253 and later, wants the time.
    return this.enqueue(() =>
      sendDatagram(this.address, `RELOADING=1\nMONOTONIC_USEC=${process.hrtime.bigint() / 1000n}`),
    );
  }

  stopping(): Promise<void> {
    return this.enqueue(() => sendDatagram(this.address, 'STOPPING=1'));
  }

  /** Run as a task, so that the pings stop if the scheduler does. Ends at once if the unit has no watchdog. */
  *watchdog(): Operation<void> {
    const { WATCHDOG_USEC, WATCHDOG_PID } = process.env;
    const limitMs = Number(WATCHDOG_USEC) / 1000;
    if (!(limitMs > 0) || (WATCHDOG_PID && Number(WATCHDOG_PID) !== process.pid)) return;
    for (;;) {
      if (!this.pingQueued) {
        this.pingQueued = true;
        void this.enqueue(() => {
          this.pingQueued = false;
          sendDatagram(this.address, 'WATCHDOG=1');
        });
      }
      yield* sleep(limitMs / 3);
    }
  }

  private throughTool(ready: boolean, text: () => string): Promise<void> {
    return this.enqueue(async () => {
      // This also escapes newlines, each of which would start a new assignment.
      const status = printable(text()).slice(0, MAX_STATUS);
      try {
        await notify({ ready, status });
      } catch (error) {
        // A board short of memory may be unable to fork; being reported ready matters more than how.
        this.log.debug(`systemd-notify failed (${errorMessage(error)}); sending the message directly.`);
        sendDatagram(this.address, `${ready ? 'READY=1\n' : ''}STATUS=${status}`);
      }
    });
  }

  private enqueue(send: () => void | Promise<void>): Promise<void> {
    return (this.queue = this.queue.then(send).catch((error: unknown) => {
      if (!this.warned) this.log.warn(`Cannot reach systemd at ${this.address}: ${errorMessage(error)}`);
      this.warned = true;
    }));
  }
}
