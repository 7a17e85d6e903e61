import { closeSync, openSync, writeSync } from 'node:fs';
import { EV_KEY, EV_SYN, eventLayout } from '../../../hw/evdev/evdev-abi.js';
import { ioctl } from '../../../hw/libc.js';
import { ioctlNumber } from '../../../hw/system/c-layout.js';

const UINPUT = 0x55;
const SETUP = { size: 92, name: 8 };
const UI_DEV_CREATE = (UINPUT << 8) | 1;
const UI_DEV_SETUP = ioctlNumber('write', UINPUT, 3, SETUP.size);
const UI_SET_EVBIT = ioctlNumber('write', UINPUT, 100, 4);
const UI_SET_KEYBIT = ioctlNumber('write', UINPUT, 101, 4);

/** Adds a real input device with the given key codes, which lives until `remove`. */
export function addKeys(name, codes) {
  let fd = openSync('/dev/uinput', 'w');
  const setup = Buffer.alloc(SETUP.size);
  setup.write(name, SETUP.name);
  ioctl(fd, UI_SET_EVBIT, EV_KEY);
  for (const code of codes) ioctl(fd, UI_SET_KEYBIT, code);
  ioctl(fd, UI_DEV_SETUP, setup);
  ioctl(fd, UI_DEV_CREATE);
  const layout = eventLayout();
  return {
    name,
    /** 1 presses, 0 releases, 2 repeats. */
    key(code, value) {
      const events = Buffer.alloc(2 * layout.size);
      events.writeUInt16LE(EV_KEY, layout.type);
      events.writeUInt16LE(code, layout.code);
      events.writeInt32LE(value, layout.value);
      events.writeUInt16LE(EV_SYN, layout.size + layout.type);
      writeSync(fd, events);
    },
    remove() {
      if (fd !== undefined) closeSync(fd);
      fd = undefined;
    },
  };
}
