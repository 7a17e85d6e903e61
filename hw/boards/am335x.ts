// The SoC of the BeagleBone and the PocketBeagle.
import type { Board, HeaderPin, PwmRoute } from './board.js';

const BANKS = ['44e07000', '4804c000', '481ac000', '481ae000'];

/** What all of its boards have in common. */
export const AM335X: Pick<Board, 'volts' | 'banks' | 'ignoresPull' | 'ledAliases'> = {
  volts: 3.3,
  banks: BANKS.map((address, bank) => ({ address, firstGpio: bank * 32, lines: 32 })),
  ignoresPull: true,
  // The second names are those of the mainline and Debian device trees.
  ledAliases: [
    ['beaglebone:green:usr0', 'beaglebone:green:heartbeat'],
    ['beaglebone:green:usr1', 'beaglebone:green:mmc0'],
  ],
};

/** Each PWM channel, and the GPIO numbers of the balls it can be routed to. */
const PWM: readonly (readonly [PwmRoute, readonly number[]])[] = [
  [{ address: '48300200', channel: 0, sharedPeriod: true }, [2, 110]],
  [{ address: '48300200', channel: 1, sharedPeriod: true }, [3, 111]],
  [{ address: '48302200', channel: 0, sharedPeriod: true }, [50, 80]],
  [{ address: '48302200', channel: 1, sharedPeriod: true }, [51, 81]],
  [{ address: '48304200', channel: 0, sharedPeriod: true }, [22, 70]],
  [{ address: '48304200', channel: 1, sharedPeriod: true }, [23, 71]],
  [{ address: '48300100', channel: 0 }, [7]],
  [{ address: '48304100', channel: 0 }, [113]],
];

/** Reads a table of `PIN=BANK:LINE` words. `notes` gives what else is known about a pin. */
export function am335xHeader(header: string, table: string, notes: (pin: number) => Partial<HeaderPin>): HeaderPin[] {
  return [...table.matchAll(/(\d+)=(\d):(\d+)/g)].map(([, pin, bank, line]) => {
    const gpio = Number(bank) * 32 + Number(line);
    const route = PWM.find(([, gpios]) => gpios.includes(gpio))?.[0];
    return { name: `${header}_${pin}`, gpio, pwm: route && [route], ...notes(Number(pin)) };
  });
}
