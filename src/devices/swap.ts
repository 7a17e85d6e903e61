import { HardwareError } from '../../hw/driver.js';
import { errorMessage } from '../text/error-message.js';
import type { Device } from './device.js';
import { WiredDevice } from './wired-device.js';

/**
 * Opens `arriving` and closes `leaving`, or throws with all as it was.
 * A leaving device is closed early only if a new one needs its pin, so a bad file touches as little as can be.
 */
export async function swapDevices(
  leaving: readonly Device[],
  arriving: readonly Device[],
  file: string,
): Promise<void> {
  const stillOpen = new Map(leaving.map((device) => [device.name, device]));
  const closed: Device[] = [];
  const opened: Device[] = [];
  const failures: string[] = [];
  const blocked: [device: Device, holder: Device][] = [];

  const open = async (device: Device): Promise<void> => {
    try {
      await device.open();
      opened.push(device);
    } catch (error) {
      const holder = error instanceof HardwareError ? stillOpen.get(error.claimedBy ?? '') : undefined;
      if (holder) blocked.push([device, holder]);
      else failures.push(`${file}:${device.config.line}: ${device.kind}s.${device.name}: ${errorMessage(error)}`);
    }
  };

  // Together, since each may wait for udev. Loads come last: they must not move if something else is going to fail.
  await Promise.all(arriving.filter(({ kind }) => kind !== 'output').map(open));
  if (failures.length === 0) await Promise.all(arriving.filter(({ kind }) => kind === 'output').map(open));
  for (const [device, holder] of blocked) {
    if (failures.length > 0) break;
    if (stillOpen.delete(holder.name)) {
      closed.push(holder);
      await holder.close();
    }
    await open(device);
  }

  if (failures.length === 0) {
    await Promise.all([...stillOpen.values()].map((device) => device.close()));
    return;
  }
  await Promise.all(opened.map((device) => device.close()));
  for (const device of closed) {
    await device.open().catch((error: unknown) => device instanceof WiredDevice && device.fail(error));
  }
  throw new HardwareError(failures.join('\n'));
}
