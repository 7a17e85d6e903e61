import type { Level } from '../driver.js';
import { ioctl } from '../libc.js';
import { EVIOCGBIT_KEY, EVIOCGKEY, KEY_CNT } from './evdev-abi.js';

export function hasKey(fd: number, code: number): boolean {
  return keyBit(fd, EVIOCGBIT_KEY, code) === 1;
}

/** The kernel also drops the key events that wait on this descriptor, as they are older than the answer. */
export function readKey(fd: number, { code, activeLow }: { code: number; activeLow: boolean }): Level {
  return (keyBit(fd, EVIOCGKEY, code) ^ Number(activeLow)) as Level;
}

function keyBit(fd: number, request: number, code: number): number {
  const bits = Buffer.alloc(KEY_CNT / 8);
  ioctl(fd, request, bits);
  return ((bits[code >> 3] ?? 0) >> (code & 7)) & 1;
}
