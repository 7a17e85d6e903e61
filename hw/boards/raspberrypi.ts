import { type Board, type HeaderPin, labelPins, type PwmRoute } from './board.js';

/** The header pins of GPIO 0 to 27. */
const PINS = [
  27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
];

/** Up to the Pi 4 these share two channels; the Pi 5 has one for each. */
const PWM_GPIOS = [12, 13, 18, 19];

function pwmRoutes(gpio: number): PwmRoute[] | undefined {
  const index = PWM_GPIOS.indexOf(gpio);
  if (index < 0) return undefined;
  const older = ['2020c000', '3f20c000', 'fe20c000'].map((address) => ({ address, channel: index % 2 }));
  return [...older, { address: '1f00098000', channel: index }];
}

function notes(gpio: number): Partial<HeaderPin> {
  if (gpio <= 1) return { reserved: { owner: 'the ID memory of HATs' } };
  if (gpio <= 3) return { caution: 'has a fixed 1.8 kΩ pull-up, for I2C' };
  return gpio === 14 || gpio === 15 ? { caution: 'carries the serial console, where that is on' } : {};
}

export const RASPBERRY_PI: Board = {
  id: 'raspberrypi',
  title: 'Raspberry Pi',
  model: /^Raspberry Pi/,
  volts: 3.3,
  header: 'J8',
  banks: [{ labels: ['pinctrl-bcm2835', 'pinctrl-bcm2711', 'pinctrl-rp1'], firstGpio: 0, lines: 54 }],
  pins: PINS.map((pin, gpio) => ({ pin, gpio }))
    .sort((a, b) => a.pin - b.pin)
    .map(({ pin, gpio }) => ({ name: `J8_${pin}`, gpio, pwm: pwmRoutes(gpio), ...notes(gpio) })),
  otherPins: labelPins('J8', { '3.3 V': [1, 17], '5 V': [2, 4], ground: [6, 9, 14, 20, 25, 30, 34, 39] }),
  ledAliases: [
    ['ACT', 'led0'],
    ['PWR', 'led1'],
  ],
};
