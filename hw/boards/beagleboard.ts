// The OMAP3 BeagleBoard and its successor, the xM, which share an expansion header.
import { type Board, type HeaderPin, labelPins, routedTo } from './board.js';

const BANKS = ['48310000', '49050000', '49052000', '49054000', '49056000', '49058000'];

/** The GPIO numbers of header pins 3 to 24. */
// prettier-ignore
const GPIOS = [139, 144, 138, 146, 137, 143, 136, 145, 135, 158, 134, 162, 133, 161, 132, 159, 131, 156, 130, 157, 183, 168];

/** The table is the xM's. On the C4, only these pins are known to match it. */
const CONFIRMED_ON_C4 = [3, 5, 7, 9, 12, 14, 16, 18, 22];

const USUAL_FUNCTIONS = { 'a serial port': [4, 6, 8, 10], I2C: [23, 24] };

function headerPin(header: string, pin: number, gpio: number, confirmed: boolean): HeaderPin {
  const doubt = confirmed ? undefined : "has its number from the xM's schematic: check it against this board's";
  const name = `${header}_${pin}`;
  const usual = labelPins(header, USUAL_FUNCTIONS)[name];
  const outputOnly = pin >= 12 && pin <= 22 && pin % 2 === 0;
  return { name, gpio, caution: usual ? routedTo(usual) : doubt, outputOnly };
}

function omap3(header: string, confirmed?: readonly number[]): Omit<Board, 'id' | 'title'> {
  return {
    volts: 1.8,
    ignoresPull: true,
    header,
    banks: BANKS.map((address, bank) => ({ address, firstGpio: bank * 32, lines: 32 })),
    pins: GPIOS.map((gpio, i) => headerPin(header, i + 3, gpio, confirmed?.includes(i + 3) ?? true)),
    otherPins: labelPins(header, {
      '1.8 V': [1],
      '5 V': [2],
      'the regulator enable signal': [25],
      reset: [26],
      ground: [27, 28],
    }),
  };
}

export const BEAGLEBOARD: Board = {
  id: 'beagleboard',
  title: 'BeagleBoard',
  model: /^TI OMAP3 BeagleBoard(?! xM)/,
  ...omap3('J3', CONFIRMED_ON_C4),
};

export const BEAGLEBOARD_XM: Board = {
  id: 'beagleboard-xm',
  title: 'BeagleBoard-xM',
  model: /^TI OMAP3 BeagleBoard xM/,
  ...omap3('P9'),
};
