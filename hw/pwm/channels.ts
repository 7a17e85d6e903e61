// Finding the channels of /sys/class/pwm.
import { existsSync, realpathSync } from 'node:fs';
import { type Board, isAtAddress, type PwmChip } from '../boards/board.js';
import { lookUpPwm } from '../boards/look-up.js';
import { parsePwmChannel } from '../boards/pin-name.js';
import { HardwareError, type PwmSource } from '../driver.js';
import { listFolder, readAttribute, tryReadAttribute } from '../system/attributes.js';
import { SIM_HINT } from '../system/failure.js';
import type { Machine, Target } from '../system/machine.js';

export interface PwmChannel extends Target {
  readonly chip: PwmChip;
  /** The chip's folder. */
  readonly control: string;
  readonly number: number;
}

function listPwmChips(root: string): PwmChip[] {
  const folder = `${root}/sys/class/pwm`;
  return listFolder(folder, /^pwmchip\d+$/).map((name) => ({
    name,
    device: realpathSync(`${folder}/${name}`),
    channels: Number(readAttribute(`${folder}/${name}/npwm`)),
  }));
}

export function findChannel({ root, board }: Machine, source: PwmSource): PwmChannel {
  const chips = listPwmChips(root);
  if (chips.length === 0) {
    const fix = `Enable one with a device tree overlay. ${SIM_HINT}`;
    throw new HardwareError(`There is no PWM channel ${source.channel}: this machine has no PWM chip. ${fix}`);
  }
  const { chip, channel } = resolvePwm(board, source.channel, chips);
  return { where: `${chip.name}:${channel}`, chip, control: `${root}/sys/class/pwm/${chip.name}`, number: channel };
}

/** Finds `pwmchip0:1`, or the channel behind a header pin, among `chips`. Throws a HardwareError if it is missing. */
export function resolvePwm(board: Board, name: string, chips: readonly PwmChip[]): { chip: PwmChip; channel: number } {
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

/** The folder of one of the chip's channels, while that is exported. */
export function channelFolder({ chip, control }: PwmChannel, number: number): string | undefined {
  // BeagleBoard.org's kernels put the chip's number in the name.
  const names = [`pwm${number}`, `pwm-${chip.name.slice('pwmchip'.length)}:${number}`];
  return names.map((name) => `${control}/${name}`).find(existsSync);
}

/** The other channels of the chip that are running, whoever runs them. */
export function runningSiblings(channel: PwmChannel): { number: number; periodNs: number }[] {
  const numbers = Array.from({ length: channel.chip.channels }, (_, number) => number);
  return numbers.flatMap((number) => {
    const folder = number === channel.number ? undefined : channelFolder(channel, number);
    if (!folder || parseInt(tryReadAttribute(`${folder}/enable`) ?? '') !== 1) return [];
    return { number, periodNs: parseInt(readAttribute(`${folder}/period`)) };
  });
}

/** Whether the chip is known to have one period for all of its channels, as TI's ehrpwm has. */
export function sharesPeriod({ control }: PwmChannel): boolean {
  return /^DRIVER=ehrpwm$/m.test(tryReadAttribute(`${control}/device/uevent`) ?? '');
}
