import assert from 'node:assert/strict';
import { parse, problemsOf, refuses, warningsOf } from './reading.js';

const on = (board, ...settings) =>
  [`board = "${board}"`, ...settings.map((setting, i) => `[leds.l${i}]\n${setting}`)].join('\n');

describe('the pins of a config', () => {
  it('may not be reserved ones, and the error offers free ones', () => {
    assert.deepEqual(problemsOf(on('beaglebone', 'pin = "P8_3"')), [
      '3: leds.l0.pin: P8_3 belongs to the eMMC on a BeagleBone Black. Free pins nearby: P8_7, P8_8, P8_9. ' +
        'To use it all the same, set disable_uboot_overlay_emmc=1 in /boot/uEnv.txt and add force = true.',
    ]);
    refuses(on('beaglebone', 'pin = 38'), /38 \(P8_3\) belongs to the eMMC/);
    refuses(on('beaglebone', 'pwm = "P9_31"'), /HDMI audio/);
    refuses(on('raspberrypi', 'pin = "GPIO0"'), /HATs/);
  });

  it('may be reserved ones on purpose', () => {
    const { devices } = parse(on('beaglebone', 'pin = "P8_3"\nforce = true', 'pwm = "P9_31"\nforce = true'));
    assert.equal(devices[0].source.force, true);
  });

  it('must be on the named board', () => {
    refuses(on('beaglebone', 'pin = "P8_47"'), /no pin P8_47. Its header pins are P8_1 to P8_46 and P9_1 to P9_46/);
    refuses(on('beaglebone', 'pin = "P9_1"'), /is ground/);
    refuses(on('beaglebone', 'pin = 572'), /from 0 to 127/);
    refuses(on('beagleboard', 'pin = 12'), /on no header.*write "J3_12"/);
    refuses(on('raspberrypi', 'pin = "GPOI17"'), /Did you mean "GPIO17"/);
    refuses(on('raspberrypi', 'pwm = "GPIO17"'), /no known PWM channel.*J8_12/);
    refuses(on('generic', 'pin = 17'), /gpiochipN:LINE/);
  });

  it('may be lines that only the kernel knows', () => {
    refuses(on('beaglebone', 'pin = "gpiochip4:3"', 'pin = "RELAY_1"\nforce = true', 'pwm = "pwmchip9:0"'));
    refuses(on('generic', 'pin = "RELAY_1"', 'pin = "GPIO17"'));
    refuses(on('auto', 'pin = "RELAY_1"', 'pin = "P8_3"'));
  });

  it('are claimed once, under whichever name', () => {
    refuses(on('beaglebone', 'pin = "P9_12"', 'pin = 60'), /^5: .*60 is already used by leds.l0 \(line 3, as P9_12\)/);
    const pairs = [
      ['beaglebone', 'pin = "GPIO1_28"', 'pin = "p9.12"'],
      ['beaglebone', 'pin = "P9_14"', 'pwm = "P9_14"'],
      ['beaglebone', 'pwm = "P9_22"', 'pwm = "P9_31"\nforce = true'],
      ['raspberrypi', 'pin = "GPIO17"', 'pin = "pin 11"'],
      ['raspberrypi', 'onboard = "ACT"', 'onboard = "led0"'],
      ['auto', 'pin = "P8_7"', 'pin = "p8_07"'],
      ['auto', 'pin = 17', 'pin = "GPIO17"'],
      ['generic', 'pin = "gpiochip0:1"', 'pin = "gpiochip0:01"'],
      ['generic', 'pwm = "pwmchip0:1"', 'pwm = "pwmchip0:1"'],
    ];
    for (const pair of pairs) refuses(on(...pair), /already used by leds.l0/);
    refuses('[buttons.a]\nevdev = "k"\ncode = 28\n[buttons.b]\nevdev = "k"\ncode = "KEY_ENTER"', /^6: .*already used/);
  });

  it('share a frequency where the PWM chip has only one', () => {
    refuses(on('beaglebone', 'pwm = "P9_14"', 'pwm = "P9_16"'));
    refuses(on('beaglebone', 'pwm = "P9_14"', 'pwm = "P9_16"\nfrequency = 50'), /same frequency as leds.l0/);
    refuses(`${on('beaglebone', 'pwm = "P9_14"')}\n[buzzers.z]\npwm = "P9_16"`, /same frequency as leds.l0/);
  });

  it('come with a warning where wiring can go wrong', () => {
    assert.match(warningsOf(on('beaglebone', 'pin = "P8_45"\nforce = true')).join(), /stop the board from booting/);
    assert.match(warningsOf('board = "beagleboard"\n[inputs.i]\npin = 158').join(), /output only/);
    assert.deepEqual(warningsOf(on('beagleboard', 'pin = 158')), []);
  });

  it("may be named by an expander's device or label", () => {
    refuses(on('beaglebone', 'pin = "1-0020:0"', 'pin = "mcp23017:1"'));
    refuses(on('beaglebone', 'pin = "1-0020:0"', 'pin = "1-0020:00"'), /already used/);
    refuses(on('beaglebone', 'pwm = "1-0020:0"'), /is not a PWM channel/);
  });

  it("may not be the radio's on a BeagleBone Green Wireless, which has no HDMI", () => {
    for (const pin of 'P8_11 P8_12 P8_14 P8_15 P8_16 P8_17 P8_18 P8_26 P9_12 P9_30'.split(' ')) {
      refuses(on('beaglebone-green-wireless', `pin = "${pin}"`), /belongs to the radio/);
    }
    refuses(on('beaglebone-green-wireless', 'pin = "P8_27"'));
  });

  it('come with a warning where a stock system gives them another function', () => {
    const routed = {
      pocketbeagle: 'P1_29 P1_31 P1_33 P1_35 P1_36 P2_1 P2_28 P2_30 P2_32 P2_34',
      beagleboard: 'J3_4 J3_6 J3_8 J3_10',
    };
    for (const [board, pins] of Object.entries(routed)) {
      for (const pin of pins.split(' '))
        assert.match(warningsOf(on(board, `pin = "${pin}"`)).join(), /is no GPIO/, pin);
    }
    assert.deepEqual(warningsOf(on('pocketbeagle', 'pwm = "P2_1"')), []);
  });

  it('come with a warning for a pull that the board ignores', () => {
    assert.match(
      warningsOf(on('beaglebone', 'pin = "P8_7"\npull = "up"')).join(),
      /^4: .*ignores "pull".*Fit a resistor/,
    );
    assert.deepEqual(warningsOf(on('beaglebone', 'pin = "1-0020:0"\npull = "up"')), []);
    assert.deepEqual(warningsOf(on('raspberrypi', 'pin = "GPIO17"\npull = "up"')), []);
  });

  it('come with a warning for a button that its pull presses, unless that is spelt out', () => {
    const button = (keys) => warningsOf(`[buttons.b]\npin = "GPIO17"\n${keys}`).join();
    assert.match(button('pull = "up"'), /pressed while it is open. Add active_low = true/);
    assert.match(button('pull = "down"\nactive_low = true'), /Remove active_low/);
    for (const value of [true, false]) assert.equal(button(`pull = "up"\nactive_low = ${value}`), '');
  });
});
