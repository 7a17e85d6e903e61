// A key of an input device as a button. Event numbers change from boot to boot, so devices are found by name.
import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { errorCode } from '../../src/text/error-message.js';
import { HardwareError, type EvdevSource, type InputDriver, type Level } from '../driver.js';
import { ioctl } from '../libc.js';
import { listFolder, tryReadAttribute } from '../system/attributes.js';
import { explained, SIM_HINT } from '../system/failure.js';
import { kernelClockOffsetMs } from '../system/kernel-clock.js';
import type { Machine } from '../system/machine.js';
import { whenPermitted } from '../system/permission.js';
import { CLOCK_MONOTONIC, EVIOCSCLOCKID } from './evdev-abi.js';
import { hasKey, readKey } from './key-state.js';

export async function openEvdev(machine: Machine, source: EvdevSource): Promise<InputDriver> {
  const { device, code, activeLow } = source;
  const where = `${device}:${code}`;
  // One keyboard often shows as several devices of one name, each with some of the keys.
  for (const node of findNodes(machine.root, device)) {
    const open = (): number => openSync(node, constants.O_RDONLY | constants.O_NONBLOCK);
    const opened = [await whenPermitted(machine, open)];
    const close = (): void => opened.forEach((fd) => closeSync(fd));
    try {
      const fd = opened[0]!;
      if (!hasKey(fd, code)) {
        close();
        continue;
      }
      // Events are stamped with the wall clock otherwise, which jumps.
      ioctl(fd, EVIOCSCLOCKID, Int32Array.of(CLOCK_MONOTONIC));
      // Asking for the state drops a descriptor's waiting events, so that has one of its own.
      const stateFd = open();
      opened.push(stateFd);
      const read = explained<void, Level>(where, () => readKey(stateFd, source));
      const clockOffsetMs = kernelClockOffsetMs(machine.now);
      const decoder = { type: 'evdev', where, code, activeLow, level: read(), clockOffsetMs };
      return { info: { backend: 'evdev', where }, feed: { kind: 'descriptor', fd, decoder }, read, close };
    } catch (cause) {
      close();
      if (errorCode(cause) !== 'ENOTTY') throw cause;
      throw new HardwareError(`${node} is no input device. Give a device's name, or a /dev/input/event path.`);
    }
  }
  throw new HardwareError(`The input device "${device}" has no key with code ${code}. \`evtest\` lists its keys.`);
}

export function findNodes(root: string, device: string): string[] {
  if (device.startsWith('/') && existsSync(device)) return [device];
  const devices = listFolder(`${root}/sys/class/input`, /^event\d+$/).map((event) => ({
    name: tryReadAttribute(`${root}/sys/class/input/${event}/device/name`) ?? '',
    node: `${root}/dev/input/${event}`,
  }));
  const nodes = devices.filter(({ name }) => name === device).map(({ node }) => node);
  if (nodes.length > 0) return nodes;
  const names = [...new Set(devices.map(({ name }) => JSON.stringify(name)))].join(', ');
  const others = names ? `Plug it in, or choose from: ${names}.` : 'This machine has none.';
  throw new HardwareError(`There is no input device "${device}". ${others} ${SIM_HINT}`);
}
