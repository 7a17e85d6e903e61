// The OMAP3 BeagleBoard and its successor, the xM, which share an expansion header.
import { type Board, labelPins } from './board.js';

const BANKS = ['48310000', '49050000', '49052000', '49054000', '49056000', '49058000'];

/** The GPIO numbers of header pins 3 to 24. */
// prettier-ignore
const GPIOS = [139, 144, 138, 146, 137, 143, 136, 145, 135, 158, 134, 162, 133, 161, 132, 159, 131, 156, 130, 157, 183, 168];

function omap3(header: string): Omit<Board, 'id' | 'title'> {
  return {
    volts: 1.8,
    header,
    banks: BANKS.map((address, bank) => ({ address, firstGpio: bank * 32, lines: 32 })),
    pins: GPIOS.map((gpio, index) => ({
      name: `${header}_${index + 3}`,
      gpio,
      caution: index + 3 >= 23 ? 'is usually routed to I2C, and is no GPIO until that is changed' : undefined,
    })),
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
  ...omap3('J3'),
};

export const BEAGLEBOARD_XM: Board = {
  id: 'beagleboard-xm',
  title: 'BeagleBoard-xM',
  model: /^TI OMAP3 BeagleBoard xM/,
  ...omap3('P9'),
};
