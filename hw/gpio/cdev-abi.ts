// Version 2 of <linux/gpio.h>: sizes and field offsets in bytes, which are the same on 32 and 64 bits.
import { ioctlNumber } from '../system/c-layout.js';

export const CHIP_INFO = { size: 68, label: 32, lines: 64 } as const;
export const LINE_INFO = { size: 256, name: 0, consumer: 32, offset: 64, flags: 72 } as const;
export const LINE_VALUES = { size: 16, bits: 0, mask: 8 } as const;
export const LINE_CONFIG = { size: 272, flags: 0, num_attrs: 8, attrs: 32 } as const;
export const LINE_CONFIG_ATTRIBUTE = { size: 24, 'attr.id': 0, 'attr.values': 8, mask: 16 } as const;
export const LINE_EVENT = { size: 48, timestamp_ns: 0, id: 8, line_seqno: 20 } as const;
export const LINE_REQUEST = {
  size: 592,
  offsets: 0,
  consumer: 256,
  config: 288,
  num_lines: 560,
  event_buffer_size: 564,
  fd: 588,
} as const;

export const FLAG = {
  USED: 1 << 0,
  ACTIVE_LOW: 1 << 1,
  INPUT: 1 << 2,
  OUTPUT: 1 << 3,
  EDGE_RISING: 1 << 4,
  EDGE_FALLING: 1 << 5,
  OPEN_DRAIN: 1 << 6,
  OPEN_SOURCE: 1 << 7,
  BIAS_PULL_UP: 1 << 8,
  BIAS_PULL_DOWN: 1 << 9,
  BIAS_DISABLED: 1 << 10,
} as const;

export const NAME_SIZE = 32;
export const ATTR_ID_OUTPUT_VALUES = 2;
export const EVENT_RISING_EDGE = 1;
/** The most events that the kernel will keep for one request. */
export const EVENT_BUFFER_MAX = 1024;
/** From <fcntl.h>. */
export const F_SETFL = 4;

const GPIO = 0xb4;
export const GET_CHIPINFO = ioctlNumber('read', GPIO, 0x01, CHIP_INFO.size);
export const GET_LINEINFO = ioctlNumber('both', GPIO, 0x05, LINE_INFO.size);
export const GET_LINE = ioctlNumber('both', GPIO, 0x07, LINE_REQUEST.size);
export const SET_CONFIG = ioctlNumber('both', GPIO, 0x0d, LINE_CONFIG.size);
export const GET_VALUES = ioctlNumber('both', GPIO, 0x0e, LINE_VALUES.size);
export const SET_VALUES = ioctlNumber('both', GPIO, 0x0f, LINE_VALUES.size);
