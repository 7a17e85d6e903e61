// What we use of <linux/input.h>.
import { ioctlNumber } from '../system/c-layout.js';

export interface EventLayout {
  readonly size: number;
  readonly input_event_sec: number;
  readonly input_event_usec: number;
  readonly type: number;
  readonly code: number;
  readonly value: number;
}

/** An event starts with two words of time, even where a 32-bit system has a 64-bit `time_t`. */
export function eventLayout(arch: string = process.arch): EventLayout {
  const word = arch === 'arm' || arch === 'ia32' ? 4 : 8;
  const time = 2 * word;
  return { size: time + 8, input_event_sec: 0, input_event_usec: word, type: time, code: time + 2, value: time + 4 };
}

export const EV_SYN = 0;
export const EV_KEY = 1;
export const SYN_DROPPED = 3;
export const KEY_CNT = 0x300;
export const CLOCK_MONOTONIC = 1;

const EVDEV = 0x45;
/** Which keys are down, a bit each. */
export const EVIOCGKEY = ioctlNumber('read', EVDEV, 0x18, KEY_CNT / 8);
/** Which keys the device has. */
export const EVIOCGBIT_KEY = ioctlNumber('read', EVDEV, 0x20 + EV_KEY, KEY_CNT / 8);
export const EVIOCSCLOCKID = ioctlNumber('write', EVDEV, 0xa0, 4);
