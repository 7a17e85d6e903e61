import assert from 'node:assert/strict';
import fc from 'fast-check';
import { boardById } from '../../../hw/boards/profiles.js';
import { ledNames } from '../../../hw/boards/resolve-led.js';
import { needsLineNames, resolvePin } from '../../../hw/boards/resolve-pin.js';
import { resolvePwm } from '../../../hw/pwm/channels.js';

const [BONE, POCKET, C4, XM, PI, GENERIC] = 'beaglebone pocketbeagle beagleboard beagleboard-xm raspberrypi generic'
  .split(' ')
  .map(boardById);

/** TI banks in the order they were probed. Labels and bases follow that order, as on a real board. */
const tiChips = (addresses, firstBase, parent = () => 'ocp') =>
  addresses.map((address, i) => ({
    name: `gpiochip${i}`,
    label: `gpio-${i * 32}-${i * 32 + 31}`,
    device: `/sys/devices/platform/${parent(address)}/${address}.gpio/gpiochip${i}`,
    lines: 32,
    base: firstBase + i * 32,
  }));
const AM335X = ['44e07000', '4804c000', '481ac000', '481ae000'];
const OMAP3 = ['48310000', '49050000', '49052000', '49054000', '49056000', '49058000'];
const reordered = (base) =>
  tiChips([...AM335X.slice(1), AM335X[0]], base, (address) => `ocp/48000000.interconnect/${address}.target-module`);
const chip = (name, label, lines, more) => ({ name, label, lines, device: `/sys/devices/platform/${name}`, ...more });

function where(board, pin, chips, options) {
  const { chip, offset } = resolvePin(board, pin, chips, options);
  return `${chip.name}:${offset}`;
}

describe('resolving a pin', () => {
  it('finds a BeagleBone pin in the old bank order, the new one, and from base 512', () => {
    const number = (pin, chips) => {
      const { chip, offset } = resolvePin(BONE, pin, chips);
      return chip.base + offset;
    };
    const kernels = [tiChips(AM335X, 0), reordered(0), reordered(512)];
    const numbers = (pin) => kernels.map((chips) => number(pin, chips));
    assert.deepEqual(numbers('P9_12'), [60, 28, 540]);
    assert.deepEqual(numbers('P9_11'), [30, 126, 638]);
    assert.deepEqual(numbers(60), [60, 28, 540]);
  });

  it('finds the same bank and line in any order of the chips', () => {
    const property = fc.property(fc.shuffledSubarray(AM335X, { minLength: 4 }), (order) => {
      for (const board of [BONE, POCKET]) {
        for (const { name, gpio } of board.pins) {
          const { chip, offset } = resolvePin(board, name, tiChips(order, 512), { force: true });
          assert.ok(chip.device.includes(AM335X[gpio >> 5]) && offset === gpio % 32, name);
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 24 });
  });

  it('takes every spelling', () => {
    for (const pin of ['P8_7', 'P8_07', 'p8.7', 'P8-7', ' p8 7 ', 66, '66', 'GPIO66', 'gpio_66', 'GPIO2_2']) {
      assert.equal(where(BONE, pin, tiChips(AM335X, 0)), 'gpiochip2:2', String(pin));
    }
    assert.equal(where(POCKET, 'P2.02', reordered(512)), 'gpiochip0:27');
  });

  it('trusts the table over a line name', () => {
    const chips = tiChips(AM335X, 0);
    chips[3].lineNames = ['P9_42'];
    assert.equal(where(BONE, 'P9_42', chips), 'gpiochip0:7');
  });

  it('finds GPIO 139 on line 11 of the fifth bank of a BeagleBoard', () => {
    for (const pin of [139, 'J3_3', 'pin 3']) assert.equal(where(C4, pin, tiChips(OMAP3, 0)), 'gpiochip4:11');
    assert.equal(where(XM, 'P9_14', tiChips([...OMAP3].reverse(), 512)), 'gpiochip0:2');
  });

  it("finds a Pi's header chip by its label, wherever it stands", () => {
    const other = chip('gpiochip0', 'gpio-brcmstb@107d508500', 32);
    assert.equal(where(PI, 'GPIO17', [other, chip('gpiochip4', 'pinctrl-rp1', 54)]), 'gpiochip4:17');
    for (const label of ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1']) {
      assert.equal(where(PI, 'J8_40', [chip('gpiochip0', label, 54)]), 'gpiochip0:21');
    }
  });

  it('refuses a reserved pin under any name, unless forced', () => {
    const chips = reordered(512);
    chips[0].lineNames = Object.assign([], { 6: 'MMC1_DAT6' });
    for (const pin of ['P8_3', 38, 'gpiochip0:6', 'MMC1_DAT6']) {
      assert.throws(() => where(BONE, pin, chips), { name: 'HardwareError', message: /belongs to the eMMC/ });
      assert.equal(where(BONE, pin, chips, { force: true }), 'gpiochip0:6');
    }
  });

  it('finds a line by name, and refuses a name that two lines have', () => {
    const chips = [chip('gpiochip0', 'a', 8, { lineNames: ['NC', 'NC', 'relay', 'RELAY', 'P8_07', 'GPIO17'] })];
    const found = ['RELAY', 'p8.7', 'gpio17'].map((pin) => where(GENERIC, pin, chips));
    assert.deepEqual(found, ['gpiochip0:3', 'gpiochip0:4', 'gpiochip0:5']);
    assert.throws(() => where(GENERIC, 'NC', chips), /2 lines are named "NC".*"gpiochip0:0", "gpiochip0:1"/);
    assert.throws(() => where(GENERIC, 'P9_12', chips), /no board whose header pinlane knows/);
  });

  it('asks for line names only when it needs them', () => {
    const needs = (board) => ['relay', 'P8_7', 'GPIO17', 17, 'gpiochip0:1'].filter((pin) => needsLineNames(board, pin));
    assert.deepEqual([needs(BONE), needs(GENERIC)], [['relay'], ['relay', 'P8_7', 'GPIO17']]);
  });

  it('never falls back to another chip, and names --sim', () => {
    const chips = [chip('gpiochip0', 'gpio-0-31', 32)];
    assert.throws(() => where(BONE, 'P9_11', chips), /is not here: check "board".*--sim/);
    assert.throws(() => where(GENERIC, 'gpiochip1:0', chips), /no gpiochip1. This computer has gpiochip0/);
    assert.throws(() => where(GENERIC, 'gpiochip0:32', chips), /from 0 to 31/);
    for (const pin of ['P9_11', 'gpiochip0:0', 'relay'])
      assert.throws(() => where(BONE, pin, []), /no GPIO chips.*--sim/);
    assert.throws(() => where(GENERIC, 158, []), /--sim/);
  });
});

describe('resolving a PWM channel', () => {
  const pwm = (name, device, channels) => ({ name, device: `/sys/devices/platform/${device}/pwm/${name}`, channels });
  const channelOf = (board, name, chips) => {
    const { chip, channel } = resolvePwm(board, name, chips);
    return `${chip.name}:${channel}`;
  };
  const bone = [
    pwm('pwmchip0', '48300000.epwmss/48300100.ecap', 1),
    pwm('pwmchip4', '48302000.epwmss/48302200.pwm', 2),
  ];

  it('finds the chip of a header pin by its address', () => {
    const channels = ['P9_14', 'P9_16', 'P9_42', 'pwmchip4:1'].map((name) => channelOf(BONE, name, bone));
    assert.deepEqual(channels, ['pwmchip4:0', 'pwmchip4:1', 'pwmchip0:0', 'pwmchip4:1']);
    assert.equal(channelOf(POCKET, 'P2_1', bone), 'pwmchip4:0');
  });

  it("knows that a Pi 5 numbers its channels anew, and leaves its fan's alone", () => {
    assert.equal(channelOf(PI, 'GPIO18', [pwm('pwmchip0', 'soc/fe20c000.pwm', 2)]), 'pwmchip0:0');
    const five = [pwm('pwmchip0', '1f0009c000.pwm', 4), pwm('pwmchip2', '1f00098000.pwm', 4)];
    assert.equal(channelOf(PI, 'GPIO18', five), 'pwmchip2:2');
  });

  it('says what is missing', () => {
    assert.throws(() => channelOf(BONE, 'P8_13', bone), /overlay.*--sim/);
    assert.throws(() => channelOf(BONE, 'pwmchip0:1', bone), /no channel 1/);
    assert.throws(() => channelOf(GENERIC, 'P9_14', bone), /"pwmchip0:1"/);
  });
});

describe('resolving an on-board LED', () => {
  it("tries a Pi's old and new names", () => {
    assert.deepEqual(ledNames(PI, 'led0'), ['led0', 'ACT']);
    assert.deepEqual(ledNames(BONE, 'ACT'), ['ACT']);
  });
});

describe('naming a pin by its chip', () => {
  const expander = (name, address, more) =>
    chip(name, 'mcp23017', 16, { device: `/sys/devices/platform/i2c-1/${address}/${name}`, ...more });

  it("goes by the chip's device, in whichever order the chips came up", () => {
    assert.equal(
      where(BONE, '1-0021:3', [expander('gpiochip4', '1-0020'), expander('gpiochip5', '1-0021')]),
      'gpiochip5:3',
    );
    assert.equal(
      where(BONE, '1-0021:3', [expander('gpiochip4', '1-0021'), expander('gpiochip5', '1-0020')]),
      'gpiochip4:3',
    );
  });

  it('goes by a label that only one chip has, and else offers the devices', () => {
    const chips = [expander('gpiochip4', '1-0020'), expander('gpiochip5', '1-0021')];
    assert.equal(where(GENERIC, 'mcp23017:3', chips.slice(1)), 'gpiochip5:3');
    assert.throws(() => where(GENERIC, 'mcp23017:3', chips), /2 GPIO chips .* "1-0020:3", "1-0021:3"/);
    assert.throws(() => where(GENERIC, '1-0022:3', chips), /no GPIO chip "1-0022".*plugged in/);
    assert.throws(() => where(GENERIC, '1-0020:16', chips), /no line 16/);
  });

  it('gives way to a line of that very name, and is no way round a reservation', () => {
    assert.equal(
      where(GENERIC, '1-0020:3', [expander('gpiochip4', '1-0020', { lineNames: ['1-0020:3'] })]),
      'gpiochip4:0',
    );
    assert.throws(() => where(BONE, '4804c000.gpio:6', reordered(512)), /belongs to the eMMC/);
  });
});

describe("a BeagleBone's first two LEDs", () => {
  it("are found under the vendor's names and the mainline's", () => {
    assert.ok(ledNames(BONE, 'beaglebone:green:usr0').includes('beaglebone:green:heartbeat'));
    assert.ok(ledNames(BONE, 'beaglebone:green:mmc0').includes('beaglebone:green:usr1'));
  });
});
