import { closeSync, openSync, writeFileSync } from 'node:fs';
import { boardById } from '../../../hw/boards/profiles.js';
import { findNodes } from '../../../hw/evdev/evdev.js';
import { readKey } from '../../../hw/evdev/key-state.js';
import { keepsTheDriverContract } from '../../hw/contract.js';
import { labFeed, labHardware } from '../../kernel/support/linux.js';
import { addKeys } from '../../kernel/support/uinput.js';
import { resetWires, wire } from '../../kernel/support/wires.js';
import { eventually } from '../../support/eventually.js';
import { expander } from '../support/expander.js';
import { pwmPin } from '../support/pwm.js';

const BTN_EXTRA = 0x114;

/** The contract's `setUp`, from the physical side of `a` and `b`. */
const onBoard =
  (lines, wrap = (hardware) => hardware) =>
  async () => ({
    rig: await labFeed(),
    hardware: wrap(await labHardware({ board: boardById('beaglebone') })),
    wire(name, activeLow = false) {
      const line = lines()[name];
      const convert = (level) => (activeLow ? 1 - level : level);
      return { ...line, drive: (level) => line.drive(convert(level)), level: () => convert(line.level()) };
    },
  });

describe('header pins', () => {
  const lines = { a: { ...wire(0, 28), pin: 'P9_12' }, b: { ...wire(3, 27), pin: 'P8_17' } };
  afterEach(() => resetWires(lines.a, lines.b));
  for (const backend of ['sysfs', 'cdev'])
    keepsTheDriverContract(
      backend,
      onBoard(() => lines),
    );
});

describe("TI's PWM driver", () => {
  const [a, b] = [0, 1].map(pwmPin).map((pin) => ({
    ...pin,
    source: { type: 'pwm', channel: pin.channel, activeLow: false },
    drive: (level) => pin.set({ period: 1e6, duty_cycle: level * 1e6, enable: 1 }),
  }));
  afterEach(() => [a, b].forEach((pin) => pin.reset()));
  keepsTheDriverContract(
    'pwm',
    onBoard(() => ({ a, b })),
    { inputs: false, dimmable: true },
  );
});

describe('the on-board LEDs', () => {
  const [a, b] = [2, 3].map((number) => {
    const [name, line] = [`beaglebone:green:usr${number}`, wire(0, 21 + number)];
    const drive = (level) => {
      writeFileSync(`/sys/class/leds/${name}/brightness`, String(level));
      return eventually(() => line.level() === level);
    };
    return { source: { type: 'onboard', name }, drive, level: line.level };
  });
  afterEach(() => Promise.all([a.drive(0), b.drive(0)]));
  keepsTheDriverContract(
    'led',
    onBoard(() => ({ a, b })),
    { inputs: false, polarities: [false] },
  );
});

describe('keys', () => {
  const source = (device) => ({ type: 'evdev', device, code: BTN_EXTRA, activeLow: false });
  let keys, fd, wanted;
  const a = {
    source: source('gpio_keys'),
    drive(level) {
      wanted = level;
      wire(1, 8).drive(1 - level);
      return eventually(() => readKey(fd, a.source) === wanted);
    },
  };
  const b = { source: source('second-keys'), drive: (level) => keys.key(BTN_EXTRA, level) };
  before(() => {
    keys = addKeys('second-keys', [BTN_EXTRA]);
    fd = openSync(findNodes('', 'gpio_keys')[0], 'r');
  });
  afterEach(() => Promise.all([a.drive(0), b.drive(0)]));
  after(() => (keys.remove(), closeSync(fd)));
  // gpio-keys has a debounce of its own.
  keepsTheDriverContract(
    'evdev',
    onBoard(() => ({ a, b })),
    { outputs: false, seesEveryPulse: false },
  );
});

describe('an expander without interrupts', () => {
  let chip, lines;
  beforeEach(() => {
    chip = expander(0x20);
    chip.plug();
    const [a, b] = [0, 5].map((line) => {
      let outside = 0;
      const drive = (level) => chip.show(line, (outside = level));
      return { line, pin: chip.pin(line), drive, level: () => chip.driven(line) ?? outside };
    });
    lines = { a, b };
  });
  afterEach(() => (resetWires(), chip.unplug()));

  /** A real chip reads back what it drives. */
  const withReadBack = (hardware) => ({
    close: () => hardware.close(),
    openInput: (name, source) => hardware.openInput(name, source),
    async openOutput(name, source) {
      const driver = await hardware.openOutput(name, source);
      const { write } = driver;
      driver.write = (value) => (chip.show(lines[name].line, (value > 0) ^ source.activeLow), write(value));
      return driver;
    },
  });
  for (const backend of ['sysfs', 'cdev']) {
    keepsTheDriverContract(
      backend,
      onBoard(() => lines, withReadBack),
      { seesEveryPulse: false },
    );
  }
});
