// A channel of /sys/class/pwm, as a dimmer or a buzzer.
import { closeSync, openSync, realpathSync, writeSync } from 'node:fs';
import type { PwmChip } from './boards/board.js';
import { resolvePwm } from './boards/resolve-pwm.js';
import { HardwareError } from './driver.js';
import type { OutputDriver, PwmSource, ToneDriver } from './driver.js';
import { listFolder, readAttribute, tryReadAttribute } from './system/attributes.js';
import { withExport } from './system/export.js';
import type { Exported } from './system/export.js';
import { attempt, codeOf, failure, SIM_HINT } from './system/failure.js';
import type { Host, Target } from './system/host.js';
import { whenPermitted } from './system/permission.js';

export interface PwmChannel extends Target {
  readonly chip: string;
  readonly number: number;
}

/** Too quick for the eye, and slow enough for any transistor. */
const DEFAULT_FREQUENCY_HZ = 1000;

type Setting = 'period' | 'duty_cycle' | 'enable';

function listPwmChips(root = ''): PwmChip[] {
  const folder = `${root}/sys/class/pwm`;
  return listFolder(folder, /^pwmchip\d+$/).map((name) => ({
    name,
    device: realpathSync(`${folder}/${name}`),
    channels: Number(readAttribute(`${folder}/${name}/npwm`)),
  }));
}

export function findChannel({ root, board }: Host, source: PwmSource): PwmChannel {
  const chips = listPwmChips(root);
  if (chips.length === 0) {
    const fix = `Enable one with a device tree overlay. ${SIM_HINT}`;
    throw new HardwareError(`There is no PWM channel ${source.channel}: this machine has no PWM chip. ${fix}`);
  }
  const { chip, channel } = resolvePwm(board, source.channel, chips);
  return { where: `${chip.name}:${channel}`, chip: chip.name, number: channel };
}

export async function openPwm(
  host: Host,
  { where, chip, number }: PwmChannel,
  source: PwmSource,
): Promise<OutputDriver & ToneDriver> {
  // BeagleBoard.org's kernels put the chip's number in the name.
  const names = [`pwm${number}`, `pwm-${chip.slice('pwmchip'.length)}:${number}`];
  const request = { where, control: `${host.root}/sys/class/pwm/${chip}`, number, output: true, names };
  try {
    return await withExport(host, request, async (exported) => {
      const fds: Partial<Record<Setting, number>> = {};
      try {
        for (const name of ['period', 'duty_cycle', 'enable'] as const) {
          fds[name] = await whenPermitted(host, () => openSync(`${exported.folder}/${name}`, 'r+'));
        }
        return new PwmDriver(where, exported, fds as Record<Setting, number>, source);
      } catch (error) {
        Object.values(fds).forEach((fd) => closeSync(fd));
        throw error;
      }
    });
  } catch (cause) {
    if (codeOf(cause) !== 'EBUSY') throw cause;
    const fix = '/sys/kernel/debug/pwm names it. Free the channel in the device tree, or use another.';
    throw new HardwareError(`${where} is held by a kernel driver; ${fix}`, { cause });
  }
}

class PwmDriver implements OutputDriver, ToneDriver {
  readonly info;
  readonly dimmable = true;
  private readonly state: Record<Setting, number>;
  /** Done in the duty cycle, since many chips have no `polarity`. One that is set already is respected. */
  private readonly inverted: boolean;
  private periodNs: number;

  constructor(
    where: string,
    private readonly exported: Exported,
    private readonly fds: Record<Setting, number>,
    source: PwmSource,
  ) {
    const found = (name: Setting): number => parseInt(readAttribute(`${exported.folder}/${name}`));
    this.info = { backend: 'pwm', where } as const;
    this.state = { period: found('period'), duty_cycle: found('duty_cycle'), enable: found('enable') };
    this.inverted = source.activeLow !== (tryReadAttribute(`${exported.folder}/polarity`) === 'inversed');
    this.periodNs = periodNs(source.frequencyHz ?? DEFAULT_FREQUENCY_HZ);
  }

  read(): number {
    const { period, duty_cycle, enable } = this.state;
    if (!enable || !period) return 0;
    return (this.inverted ? period - duty_cycle : duty_cycle) / period;
  }

  write(value: number): void {
    const onNs = Math.round(this.periodNs * Math.min(Math.max(value, 0), 1));
    const dutyNs = this.inverted ? this.periodNs - onNs : onNs;
    try {
      // The kernel refuses a duty cycle longer than the period at every step.
      if (this.state.duty_cycle > this.periodNs) this.set('duty_cycle', dutyNs);
      this.set('period', this.periodNs);
      this.set('duty_cycle', dutyNs);
      this.set('enable', 1);
    } catch (cause) {
      if (codeOf(cause) !== 'EINVAL' && codeOf(cause) !== 'ERANGE') throw failure(this.info.where, cause);
      throw new HardwareError(
        `${this.info.where} cannot run at ${Math.round(1e9 / this.periodNs)} Hz. Channels of one chip often share ` +
          'their frequency: use the same for all, and give a buzzer a chip of its own.',
        { cause },
      );
    }
  }

  tone(frequencyHz: number): void {
    if (frequencyHz > 0) this.periodNs = periodNs(frequencyHz);
    this.write(frequencyHz > 0 ? 0.5 : 0);
  }

  close(): void {
    // A stopped channel rests as at a duty cycle of 0. Any other level needs it running.
    const idle = this.state.duty_cycle === 0;
    if (idle) attempt(() => this.set('enable', 0));
    Object.values(this.fds).forEach((fd) => closeSync(fd));
    this.exported.release(!idle);
  }

  private set(name: Setting, value: number): void {
    if (this.state[name] === value) return;
    writeSync(this.fds[name], `${value}\n`, 0);
    this.state[name] = value;
  }
}

function periodNs(frequencyHz: number): number {
  return Math.round(1e9 / frequencyHz);
}
