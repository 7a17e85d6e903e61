import path from 'node:path';
import { detectBoard } from '../../hw/boards/detect.js';
import type { Hardware } from '../../hw/driver.js';
import { openLinuxHardware } from '../../hw/linux.js';
import { defaultStateDir, socketCandidates } from '../access/locations.js';
import { loadConfig } from '../config/load.js';
import { planOf, SafePlanFile, type SafePlan } from '../daemon/safe-plan.js';
import { safeLevel, sourceWithSafeLevel } from '../devices/safe-level.js';
import { answers } from '../rpc/control-socket.js';
import { errorMessage } from '../text/error-message.js';
import { printable } from '../text/printable.js';

export interface SafeOptions {
  readonly config: string;
  readonly stateDir?: string;
  readonly socket?: string;
}

/** Opening a device at its safe level and closing it again also gives back what a killed daemon left. */
async function makeSafe(hardware: Hardware, device: SafePlan['devices'][number]): Promise<string> {
  if (device.kind === 'buzzer') {
    const driver = await hardware.openTone(device.name, device.source);
    driver.tone(0);
    driver.close();
    return 'silent';
  }
  if (device.kind === 'led') {
    const driver = await hardware.openOutput(device.name, device.source);
    driver.write(0);
    driver.close();
    return device.source.type === 'onboard' ? 'given back' : 'off';
  }
  if (device.safe === 'keep') return 'kept as it is';
  const source = sourceWithSafeLevel(() => device);
  const driver = await hardware.openOutput(device.name, source);
  driver.write(Number(safeLevel(device)));
  driver.close();
  return device.safe;
}

/** Puts outputs at their safe level and gives LEDs their triggers back, after a daemon that could not. */
export async function safe({ config, stateDir = defaultStateDir(), socket }: SafeOptions): Promise<number> {
  for (const candidate of socket ? [socket] : socketCandidates()) {
    // If it cannot be told, making the pins safe matters more.
    if (!(await answers(candidate).catch(() => false))) continue;
    throw new Error(`A daemon is running at ${candidate} and owns the pins. Stop it: that makes them safe too.`);
  }
  const planFile = new SafePlanFile(stateDir, (message) => console.error(printable(message)));
  const noted = planFile.load();
  const plan = noted?.file === path.resolve(config) ? noted : planOf(loadConfig(config));
  const hardware = await openLinuxHardware({ board: detectBoard(plan.board), now: () => performance.now(), stateDir });
  let failed = false;
  // Together, so that no relay waits for another device's trouble.
  const loadsFirst = [...plan.devices].sort((a, b) => Number(b.kind === 'output') - Number(a.kind === 'output'));
  await Promise.all(
    loadsFirst.map(async (device) => {
      try {
        console.log(`${device.name}: ${await makeSafe(hardware, device)}`);
      } catch (error) {
        failed = true;
        console.error(printable(`${device.name}: NOT SAFE: ${errorMessage(error)}`));
      }
    }),
  );
  await hardware.releaseLeftovers();
  await hardware.close();
  if (plan === noted && !failed) planFile.remove();
  return failed ? 1 : 0;
}
