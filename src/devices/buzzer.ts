import type { ToneDriver } from '../../hw/driver.js';
import type { BuzzerConfig } from '../config/types.js';
import { checkDuration } from '../sched/misuse.js';
import type { Operation } from '../sched/operation.js';
import { sleep } from '../sched/sleep.js';
import { DeviceError } from './device-error.js';
import type { Snapshot } from './device.js';
import { WiredDevice } from './wired-device.js';
import { mustRun } from './must-run.js';

export const HIGHEST_TONE_HZ = 20_000;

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
    if (!(frequencyHz >= 0 && frequencyHz <= HIGHEST_TONE_HZ)) {
      throw new DeviceError(`${this.name} takes 0 to ${HIGHEST_TONE_HZ} Hz, not ${frequencyHz}.`);
    }
    this.tones++;
    if (frequencyHz === this.frequencyHz) return;
    this.frequencyHz = frequencyHz;
    this.attempt((driver) => driver.tone(frequencyHz));
    const timeMs = this.around.scheduler.now();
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

  /** @internal */
  protected connect(): Promise<ToneDriver> {
    return this.around.hardware.openTone(this.name, this.config.source);
  }

  /** @internal */
  protected connected(driver: ToneDriver): void {
    driver.tone(this.frequencyHz);
  }

  /** @internal */
  protected writeSafeLevel(driver: ToneDriver): void {
    driver.tone(0);
  }
}
