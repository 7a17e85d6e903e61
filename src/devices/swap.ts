import { HardwareError } from '../../hw/driver.js';
import { errorMessage } from '../text/error-message.js';
import { linesOf, tableOf } from './declarations.js';
import type { Device } from './device.js';

/**
 * Replaces some devices by others, in two steps. Claiming moves no line, but for this: a leaving device whose line
 * is wanted must let go of it, at its safe level. That comes last, so that a bad file seldom gets so far.
 */
export class Swap {
  private readonly handedOver = new Set<Device>();

  constructor(
    private readonly leaving: readonly Device[],
    private readonly arriving: readonly Device[],
    private readonly file: string,
  ) {}

  /** If it rejects, call `undo`. */
  async claim(): Promise<void> {
    // A PWM channel may need its own line first, and then its sibling's frequency.
    for (let wanted = this.arriving; wanted.length > 0;) {
      const holders = this.leaving.filter((device) => !this.handedOver.has(device));
      const blocked = await this.claimAll(wanted, holders);
      // All before any is claimed again: two channels of a PWM chip can change their frequency only together.
      for (const holder of blocked.values()) this.handedOver.add(holder);
      await Promise.all([...blocked.values()].map((holder) => holder.close()));
      wanted = [...blocked.keys()];
    }
  }

  /** Resolves once the leaving devices have been given back. Their safe levels are written before it returns. */
  async closeLeaving(): Promise<void> {
    await Promise.all(this.leaving.map((device) => device.close()));
  }

  /** Gives up what was claimed. Those that handed their lines over get them back, if they are still `wanted`. */
  async undo(wanted: () => boolean): Promise<void> {
    await Promise.all(this.arriving.map((device) => device.close()));
    for (const device of this.handedOver) {
      await device.claim().catch((error: unknown) => (device.fault = errorMessage(error)));
      if (wanted()) device.start();
      else await device.close();
    }
  }

  /** Together, since each may wait for udev. Gives those whose lines one of `holders` has. */
  private async claimAll(devices: readonly Device[], holders: readonly Device[]): Promise<Map<Device, Device>> {
    const blocked = new Map<Device, Device>();
    const results = await Promise.allSettled(devices.map((device) => device.claim()));
    const failures = devices.flatMap((device, index) => {
      const result = results[index]!;
      if (result.status === 'fulfilled') return [];
      const error: unknown = result.reason;
      const claimedBy = error instanceof HardwareError ? error.claimedBy : undefined;
      const holder = holders.find(({ config }) => linesOf(config).some(({ name }) => name === claimedBy));
      if (!holder) return `${this.file}:${device.config.line}: ${tableOf(device.config)}: ${errorMessage(error)}`;
      blocked.set(device, holder);
      return [];
    });
    if (failures.length > 0) throw new HardwareError(failures.join('\n'));
    return blocked;
  }
}
