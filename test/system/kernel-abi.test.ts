// Has a C compiler check our numbers against the kernel's headers. Nothing is run, so no ARM machine is needed.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { constants } from 'node:fs';
import * as evdev from '../../hw/evdev/evdev-abi.js';
import * as gpio from '../../hw/gpio/cdev-abi.js';
import { POLLIN, POLLNVAL, POLLOUT } from '../../hw/libc.js';

const TARGETS = [
  { title: "this machine's word size", arch: process.arch, compiler: ['gcc'] },
  { title: '32-bit ARM', arch: 'arm', compiler: ['arm-linux-gnueabihf-gcc'] },
  {
    title: '32-bit ARM with a 64-bit time_t',
    arch: 'arm',
    compiler: ['arm-linux-gnueabihf-gcc', '-D_TIME_BITS=64', '-D_FILE_OFFSET_BITS=64'],
  },
];

const struct = (name, { size, ...fields }) => ({
  [`sizeof(struct ${name})`]: size,
  ...Object.fromEntries(
    Object.entries(fields).map(([field, offset]) => [`offsetof(struct ${name}, ${field})`, offset]),
  ),
});

/** What each export is called in C. */
const IN_C = {
  CHIP_INFO: (layout) => struct('gpiochip_info', layout),
  LINE_INFO: (layout) => struct('gpio_v2_line_info', layout),
  LINE_VALUES: (layout) => struct('gpio_v2_line_values', layout),
  LINE_CONFIG: (layout) => struct('gpio_v2_line_config', layout),
  LINE_CONFIG_ATTRIBUTE: (layout) => struct('gpio_v2_line_config_attribute', layout),
  LINE_EVENT: (layout) => struct('gpio_v2_line_event', layout),
  LINE_REQUEST: (layout) => struct('gpio_v2_line_request', layout),
  FLAG: (flags) => Object.fromEntries(Object.entries(flags).map(([name, bit]) => [`GPIO_V2_LINE_FLAG_${name}`, bit])),
  NAME_SIZE: 'GPIO_MAX_NAME_SIZE',
  ATTR_ID_OUTPUT_VALUES: 'GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES',
  EVENT_RISING_EDGE: 'GPIO_V2_LINE_EVENT_RISING_EDGE',
  EVENT_BUFFER_MAX: 'GPIO_V2_LINES_MAX * 16',
  GET_CHIPINFO: 'GPIO_GET_CHIPINFO_IOCTL',
  GET_LINEINFO: 'GPIO_V2_GET_LINEINFO_IOCTL',
  GET_LINE: 'GPIO_V2_GET_LINE_IOCTL',
  SET_CONFIG: 'GPIO_V2_LINE_SET_CONFIG_IOCTL',
  GET_VALUES: 'GPIO_V2_LINE_GET_VALUES_IOCTL',
  SET_VALUES: 'GPIO_V2_LINE_SET_VALUES_IOCTL',
  eventLayout: (layoutOf, arch) => struct('input_event', layoutOf(arch)),
  EVIOCGKEY: 'EVIOCGKEY(KEY_CNT / 8)',
  EVIOCGBIT_KEY: 'EVIOCGBIT(EV_KEY, KEY_CNT / 8)',
};

/** What hw/libc.ts keeps to itself. */
const LIBC = {
  ...struct('pollfd', { size: 8, fd: 0, events: 4, revents: 6 }),
  EINTR: 4,
  F_DUPFD_CLOEXEC: 1030,
  EFD_NONBLOCK: 0o4000,
  EFD_CLOEXEC: 0o2000000,
};

/** Every export is checked: one that `IN_C` does not list must have the same name in C. */
function facts(arch) {
  const ours = { ...gpio, ...evdev, POLLIN, POLLOUT, POLLNVAL, O_NONBLOCK: constants.O_NONBLOCK };
  const each = Object.entries(ours).map(([name, value]) => {
    const inC = IN_C[name] ?? name;
    return typeof inC === 'string' ? { [inC]: value } : inC(value, arch);
  });
  return Object.assign({}, LIBC, ...each);
}

function compile([compiler, ...flags], expected) {
  const headers = ['errno', 'fcntl', 'poll', 'stddef', 'time', 'sys/eventfd', 'linux/gpio', 'linux/input'];
  const input = [
    ...headers.map((header) => `#include <${header}.h>`),
    ...Object.entries(expected).map(([c, value]) => `_Static_assert((${c}) == ${value}, "${c} is not ${value}");`),
  ].join('\n');
  const { error, stderr } = spawnSync(compiler, [...flags, '-fsyntax-only', '-xc', '-'], { input, encoding: 'utf8' });
  assert.ifError(error && new Error('Install gcc, libc6-dev, gcc-arm-linux-gnueabihf and libc6-dev-armhf-cross.'));
  return stderr;
}

describe("the kernel's ABI", () => {
  for (const { title, arch, compiler } of TARGETS) {
    it(`has our sizes, offsets and ioctl numbers on ${title}`, () => {
      assert.equal(compile(compiler, facts(arch)), '');
    });
  }

  it('would not pass the 64-bit input event on ARM', () => {
    assert.match(compile(TARGETS[1].compiler, facts('arm64')), /sizeof\(struct input_event\) is not 24/);
  });
});
