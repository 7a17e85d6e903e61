import type { Level, OutputDriver } from '../../hw/driver.js';
import type { OutputConfig } from '../config/types.js';
import type { Operation } from '../sched/operation.js';
import { sleep } from '../sched/sleep.js';
import type { Timer } from '../sched/timers.js';
import { formatDuration } from '../text/duration.js';
import { deviceTimer } from './device-timer.js';
import { DeviceError } from './device-error.js';
import type { Surroundings } from './device.js';
import type { OutputMemory } from './output-memory.js';
import { safeLevel, sourceWithSafeLevel } from './safe-level.js';
import { WiredDevice } from './wired-device.js';
import { mustRun } from './must-run.js';

/** @internal Why a pulse of `ms` is refused, if it is. It needs no hardware, so rules are checked with it too. */
export function objectionToPulse({ name, maxOnMs = Infinity }: OutputConfig, ms: number): string | undefined {
  return ms > maxOnMs
    ? `${name} may be on for ${formatDuration(maxOnMs)} at most. Ask for less, or raise its max_on.`
    : undefined;
}

/** A relay or other load: on or off. */
export class Output extends WiredDevice<OutputConfig, OutputDriver> {
  private level: Level = 0;
  private started = false;
  private onSinceMs = 0;
  private cutOff: Timer | undefined;
  /** The `pulse` that will switch it off. */
  private pulser: object | undefined;
  private readonly memory: OutputMemory;

  /** @internal */
  constructor(config: OutputConfig, around: Surroundings, memory: OutputMemory) {
    super(config, around);
    this.memory = memory;
  }

  get value(): number {
    return this.level;
  }

  /**
   * Switches it, and takes over from any pulse. Throws if the hardware is at fault. A failed "off" is carried out
   * when the hardware returns; a failed "on" is not, since a load must not start when nobody expects it.
   */
  set(value: number | boolean): void {
    if (typeof value !== 'boolean' && value !== 0 && value !== 1) {
      throw new DeviceError(`${this.name} takes true or false, not ${JSON.stringify(value)}. Only LEDs dim.`);
    }
    if (value) return this.switchOn(undefined);
    this.pulser = undefined;
    const done = this.switchTo(0);
    this.remember(this.level);
    if (!done) throw this.unreachable();
  }

  toggle(): void {
    this.set(!this.level);
  }

  /** On for `ms`, then off; off at once if killed. A later pulse or `set` takes over. */
  pulse(ms: number): Operation<void> {
    return mustRun(`${this.name}.pulse()`, this.pulsing(ms));
  }

  private *pulsing(ms: number): Operation<void> {
    const objection = objectionToPulse(this.config, ms);
    if (objection) throw new DeviceError(objection);
    const pulser = {};
    this.switchOn(pulser);
    try {
      yield* sleep(ms);
    } finally {
      if (this.pulser === pulser) this.switchTo(0);
    }
  }

  /** @internal */
  override reconfigure(config: OutputConfig): void {
    super.reconfigure(config);
    this.armCutOff();
    if (!this.pulser) this.remember(this.level);
  }

  /** @internal */
  override close(): Promise<void> {
    this.cutOff?.cancel();
    return super.close();
  }

  /** @internal */
  protected connect(): Promise<OutputDriver> {
    return this.around.hardware.openOutput(
      this.name,
      sourceWithSafeLevel(() => this.config),
    );
  }

  /** @internal */
  protected connected(driver: OutputDriver): void {
    if (this.started) {
      // It may have been switched off while the driver was opening.
      driver.write(this.level);
    } else {
      const initial = this.initial();
      this.level = initial === 'keep' ? (driver.read() > 0 ? 1 : 0) : initial;
      driver.write(this.level);
      this.onSinceMs = this.around.scheduler.now();
      this.started = true;
    }
    this.armCutOff();
  }

  /** @internal */
  protected park(driver: OutputDriver): void {
    const level = safeLevel(this.config);
    if (level !== 'keep') driver.write(level);
  }

  private initial(): Level | 'keep' {
    const { initial } = this.config;
    if (initial === 'restore') return this.memory.recall(this.name);
    if (initial === 'keep') return initial;
    return initial === 'on' ? 1 : 0;
  }

  /** If this fails, a pulse under way still ends as it would have. */
  private switchOn(pulser: object | undefined): void {
    const before = this.pulser;
    this.pulser = pulser;
    if (!this.switchTo(1)) {
      this.pulser = before;
      throw this.unreachable();
    }
    // A power cut during a pulse must not bring the output back on.
    this.remember(this.pulser ? 0 : this.level);
  }

  private switchTo(level: Level): boolean {
    const done = this.attempt((driver) => driver.write(level));
    if (level === this.level || (level && !done)) return done;
    this.level = level;
    this.onSinceMs = this.around.scheduler.now();
    this.armCutOff();
    this.emit('change', this.onSinceMs);
    return done;
  }

  private remember(level: Level): void {
    if (this.config.initial === 'restore') this.memory.remember(this.name, level);
  }

  private armCutOff(): void {
    const { scheduler, log } = this.around;
    const { maxOnMs } = this.config;
    this.cutOff?.cancel();
    this.cutOff = undefined;
    if (!this.level || maxOnMs === undefined) return;
    this.cutOff = deviceTimer(scheduler, this.onSinceMs + maxOnMs - scheduler.now(), () => {
      log.warn(`${this.name} has been on for its max_on of ${formatDuration(maxOnMs)}; switching it off.`);
      this.remember(0);
      this.switchTo(0);
    });
  }

  private unreachable(): DeviceError {
    return new DeviceError(`${this.name} cannot be switched: ${this.fault ?? 'it is no longer in use.'}`);
  }
}
