import type { ToneDriver } from '../../../../hw/driver.js';
import { checkDuration, sleep, type Operation } from '../../../sched/index.js';
import { DeviceError } from '../../device-error.js';
import type { Snapshot } from '../../device.js';
import { mustRun } from '../../must-run.js';
import { WiredDevice } from '../../wired-device.js';
import type { BuzzerConfig } from './kind.js';

export const HIGHEST_TONE_HZ = 20_000;
/** TI's PWM chips go no lower. */
export const LOWEST_TONE_HZ = 1;

/** 0, for silence, is one too. */
export function isTone(frequencyHz: number): boolean {
  return frequencyHz === 0 || (frequencyHz >= LOWEST_TONE_HZ && frequencyHz <= HIGHEST_TONE_HZ);
}

/** A passive buzzer on a PWM channel. */
export class Buzzer extends WiredDevice<BuzzerConfig, ToneDriver> {
  private frequencyHz = 0;
  /** Counts tones, so that a beep ends only its own. */
  private tones = 0;

  get value(): number {
    return this.frequencyHz > 0 ? 1 : 0;
  }

  /** Sounds until the next call; 0 is silence. */
  tone(frequencyHz: number): void {
    if (!isTone(frequencyHz)) {
      throw new DeviceError(
        `${this.name} takes ${LOWEST_TONE_HZ} to ${HIGHEST_TONE_HZ} Hz, or 0 for silence, not ${frequencyHz}.`,
      );
    }
    this.tones++;
    if (frequencyHz === this.frequencyHz) return;
    this.frequencyHz = frequencyHz;
    this.attempt((driver) => driver.tone(frequencyHz));
    const timeMs = this.context.scheduler.now();
    this.publish({ timeMs, name: this.name, event: 'change', value: this.value, frequencyHz });
  }

  /** Sounds for `ms`, or until killed. */
  beep(frequencyHz: number, ms: number): Operation<void> {
    checkDuration(`${this.name}.beep()`, ms);
    return mustRun(`${this.name}.beep()`, this.beeping(frequencyHz, ms));
  }

  private *beeping(frequencyHz: number, ms: number): Operation<void> {
    this.tone(frequencyHz);
    const mine = this.tones;
    try {
      yield* sleep(ms);
    } finally {
      if (this.tones === mine) this.tone(0);
    }
  }

  override snapshot(): Snapshot {
    return { ...super.snapshot(), frequency: this.frequencyHz };
  }

  protected connected(driver: ToneDriver): void {
    driver.tone(this.frequencyHz);
  }

  protected writeSafeLevel(driver: ToneDriver): void {
    driver.tone(0);
  }
}
