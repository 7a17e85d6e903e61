// The pins of TI's PWM driver, worked out from its registers, since no wire moves on the twin.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { read } from '../../kernel/support/wires.js';

const [TBPRD, CMPA, AQCTLA, AQCSFRC] = [0x0a, 0x12, 0x16, 0x1c];
const [FORCED_LOW, SET_AT_ZERO] = [1, 2];

/** Channel 0 is P9_14, and 1 is P9_16. */
export function pwmPin(number) {
  const parent = '/sys/devices/platform/ocp/48302200.pwm/pwm';
  const control = `${parent}/${readdirSync(parent)[0]}`;
  const folder = `${control}/pwm${number}`;
  const register = (offset) => Number(execFileSync('busybox', ['devmem', String(0x48302200 + offset), '16']));
  const pin = {
    channel: ['P9_14', 'P9_16'][number],
    /** The share of the time for which it is high. */
    level() {
      const atZero = register(AQCTLA + 2 * number) & 3;
      if (atZero === 0 || ((register(AQCSFRC) >> (2 * number)) & 3) === FORCED_LOW) return 0;
      const ratio = Math.min(register(CMPA + 2 * number) / (register(TBPRD) + 1), 1);
      return atZero === SET_AT_ZERO ? ratio : 1 - ratio;
    },
    hz: () => 1e9 / Number(read(`${folder}/period`)),
    isExported: () => existsSync(folder),
    /** Exports it as another program would, then writes the settings in their order. */
    set(settings) {
      if (!pin.isExported()) writeFileSync(`${control}/export`, String(number));
      for (const [name, value] of Object.entries(settings)) writeFileSync(`${folder}/${name}`, String(value));
    },
    reset() {
      pin.set({ enable: 0, duty_cycle: 0, polarity: 'normal' });
      writeFileSync(`${control}/unexport`, String(number));
    },
  };
  return pin;
}
