import type { DescriptorFeed, Driver, Edge, PollFeed } from '../../hw/driver.js';
import type { DeviceConfig } from '../config/types.js';
import type { Timer } from '../sched/timers.js';
import { errorMessage } from '../text/error-message.js';
import { deviceTimer } from './device-timer.js';
import { Device, type Snapshot } from './device.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;

type FedDriver = Driver & { readonly feed?: PollFeed | DescriptorFeed };

/** A device with a driver. When the driver fails it is opened again, with back-off, and nothing else is disturbed. */
export abstract class WiredDevice<C extends DeviceConfig, D extends FedDriver> extends Device<C> {
  /** @internal Absent while closed or at fault. */
  protected driver: D | undefined;
  private attachment: { detach(): Promise<void> } | undefined;
  private wanted = false;
  private retry: Timer | undefined;
  private retryMs = FIRST_RETRY_MS;
  private openedAtMs = 0;
  /** A release or a reopening that `close` must wait for. */
  private busy: Promise<void> = Promise.resolve();

  /** @internal */
  protected abstract connect(): Promise<D>;
  /** @internal Brings the device and a new driver into agreement. */
  protected abstract connected(driver: D): void;
  /** @internal The last write before the driver is given back. */
  protected abstract park(driver: D): void;
  /** @internal */
  protected edge?(edge: Edge): void;
  /** @internal Called when the driver has gone, by fault or by `close`. */
  protected disconnected?(): void;

  override snapshot(): Snapshot {
    return { ...super.snapshot(), ...this.driver?.info };
  }

  /** @internal */
  async open(): Promise<void> {
    this.wanted = true;
    const driver = await this.connect();
    this.driver = driver;
    this.fault = undefined;
    this.openedAtMs = this.around.scheduler.now();
    try {
      this.connected(driver);
      if (!this.driver || !driver.feed) return;
      this.attachment = this.around.feed.attach(driver.feed, {
        edge: (edge) => this.edge?.(edge),
        fault: (error) => this.fail(error),
      });
    } catch (error) {
      await this.release();
      throw error;
    }
  }

  /** @internal */
  async close(): Promise<void> {
    this.wanted = false;
    this.retry?.cancel();
    // A working driver is parked before the first wait, so that a stop makes every output safe at once.
    if (!this.driver) await this.busy;
    // A driver at fault gets one last try, since its line may still be driven.
    if (!this.driver && this.fault) this.driver = await this.connect().catch(() => undefined);
    try {
      if (this.driver) this.park(this.driver);
    } catch (error) {
      this.around.log.error(`${this.name} could not be left safe: ${errorMessage(error)}`);
    }
    await this.release();
  }

  /** @internal Takes the device out of service until its hardware can be opened again. */
  fail(error: unknown): void {
    if (!this.wanted || this.fault) return;
    this.fault = errorMessage(error);
    this.around.log.error(`${this.name} failed: ${this.fault} It will be tried again until it works.`);
    if (this.around.scheduler.now() - this.openedAtMs > LONGEST_RETRY_MS) this.retryMs = FIRST_RETRY_MS;
    this.busy = this.release();
    this.retryLater();
  }

  /** @internal Says whether `use` worked; if it throws, the device is at fault. */
  protected attempt(use: (driver: D) => void): boolean {
    if (!this.driver) return false;
    try {
      use(this.driver);
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  private retryLater(): void {
    this.retry = deviceTimer(this.around.scheduler, this.retryMs, () => {
      this.busy = this.busy.then(() => this.reopen());
    });
    this.retryMs = Math.min(this.retryMs * 2, LONGEST_RETRY_MS);
  }

  private async reopen(): Promise<void> {
    if (!this.wanted) return;
    try {
      await this.open();
      if (!this.fault) this.around.log.info(`${this.name} works again.`);
    } catch (error) {
      this.fault = errorMessage(error);
      if (this.wanted) this.retryLater();
    }
  }

  private async release(): Promise<void> {
    const { driver, attachment } = this;
    this.driver = this.attachment = undefined;
    this.disconnected?.();
    try {
      // The input lane must have let go of a descriptor before it is closed.
      await attachment?.detach();
      driver?.close();
    } catch (error) {
      if (!this.fault) this.around.log.warn(`${this.name} could not be released: ${errorMessage(error)}`);
    }
  }
}
