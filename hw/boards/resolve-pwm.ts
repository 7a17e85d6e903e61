import { HardwareError } from '../driver.js';
import { type Board, isAtAddress, type PwmChip } from './board.js';
import { lookUpPwm } from './look-up.js';
import { parsePwmChannel } from './pin-name.js';

/** Finds `pwmchip0:1`, or the channel behind a header pin, among `chips`. Throws a HardwareError if it is missing. */
export function resolvePwm<C extends PwmChip>(
  board: Board,
  name: string,
  chips: readonly C[],
): { chip: C; channel: number } {
  const direct = parsePwmChannel(name);
  // A reserved pin gets no signal unless the device tree routes one to it, so this cannot disturb its owner.
  const routes = direct ? [] : lookUpPwm(board, name, { force: true }).pwm;
  for (const chip of chips) {
    const route = direct?.chip === chip.name ? direct : routes.find(({ address }) => isAtAddress(chip.device, address));
    if (!route) continue;
    if (route.channel < chip.channels) return { chip, channel: route.channel };
    throw new HardwareError(`${chip.name} has no channel ${route.channel}: the last is ${chip.channels - 1}.`);
  }
  throw new HardwareError(
    `The PWM chip of ${name} is not in /sys/class/pwm, which has ${chips.map((chip) => chip.name).join(', ') || 'none'}. ` +
      'Enable it with a device-tree overlay (see docs/start/wiring.md), or add --sim to run without hardware.',
  );
}
