import type { OutputDriver } from '../../../../hw/driver.js';
import type { Guard } from '../../../safety/guard.js';
import { OffRequests, type Cause } from '../../../safety/off-requests.js';
import type { OutputMemory } from '../../../safety/output-memory.js';
import type { SafeState } from '../../../safety/safe-level.js';
import { checkDuration, Latch, sleep, type Operation, type Timer } from '../../../sched/index.js';
import { formatDuration } from '../../../text/duration.js';
import { errorMessage } from '../../../text/error-message.js';
import { DeviceError } from '../../device-error.js';
import type { DeviceContext, HardwareState, Snapshot } from '../../device.js';
import { isLoad, type Hold } from '../../load.js';
import { mustRun } from '../../must-run.js';
import { WiredDevice } from '../../wired-device.js';
import type { OutputConfig } from './kind.js';

declare module '../../device.js' {
  interface Snapshot {
    /** What is left of an output's pulse or timed "on". */
    readonly offInMs?: number;
    /** What is left of an output's `min_off`. */
    readonly restMs?: number;
    /** The same, if it will then take its `initial` level of on. */
    readonly onInMs?: number;
  }
}

/** Why being on for `ms` is refused, if it is. It needs no hardware, so rules are checked with it too. */
export function whyTooLong({ name, maxOnMs = Infinity }: OutputConfig, ms: number): string | undefined {
  return ms > maxOnMs
    ? `${name} may be on for ${formatDuration(maxOnMs)} at most. Ask for less, or raise its max_on.`
    : undefined;
}

/** A relay or other load: on or off. */
export class Output extends WiredDevice<OutputConfig, OutputDriver> {
  /** @internal Why it was last switched. */
  cause: Cause | undefined;
  /** @internal */
  readonly offRequests: OffRequests;
  private readonly memory: OutputMemory;
  private readonly guard: Guard;
  private hold: Hold | undefined;
  /** Its last "on" was a hold. It stays set while the output is off, so that pulses do not each rewrite the plan. */
  private timed = false;
  /** `initial` is yet to be applied, as the hardware has not been there. */
  private fresh = true;
  private starting = false;
  /** It is to be on, as at a start, once its hardware is there and it has rested. */
  private waiting = false;
  /** The level that its last event, or its start, gave. */
  private reported = false;
  private timer: Timer | undefined;

  /** @internal */
  constructor(config: OutputConfig, context: DeviceContext) {
    super(config, context);
    const predecessor = context.find(config.name);
    this.offRequests = isLoad(predecessor) ? predecessor.offRequests : new OffRequests();
    this.memory = context.memory;
    this.guard = this.memory.guardOf(config);
  }

  get value(): number {
    return Number(this.reported);
  }

  /**
   * Switches it, and takes over from any pulse. Throws if the hardware is at fault, or an "on" comes during its
   * `min_off`. A failed "off" is carried out when the hardware returns; a failed "on" is not, since a load must not
   * start when nobody expects it.
   */
  set(value: number | boolean): void {
    if (typeof value !== 'boolean' && value !== 0 && value !== 1) {
      throw new DeviceError(`${this.name} takes true or false, not ${JSON.stringify(value)}. Only LEDs dim.`);
    }
    const cause = { timeMs: this.context.feed.queue.now() };
    if (value) this.switchOn(cause);
    else this.switchOff(cause);
  }

  toggle(): void {
    this.set(!this.value);
  }

  /** On for `ms`, then off; off at once if killed. It ends early if a later pulse or `set` takes over. */
  pulse(ms: number): Operation<void> {
    checkDuration(`${this.name}.pulse()`, ms);
    return mustRun(`${this.name}.pulse()`, this.pulsing(ms));
  }

  private *pulsing(ms: number): Operation<void> {
    const refusal = whyTooLong(this.config, ms);
    if (refusal) throw new DeviceError(refusal);
    // A time that was worked out to be none, as by a thermostat, must not click the relay.
    const hold = ms > 0 ? this.switchOn({ timeMs: this.context.feed.queue.now() }, ms) : undefined;
    try {
      yield* hold?.ended.wait() ?? sleep(0);
    } finally {
      hold?.release();
    }
  }

  override snapshot(): Snapshot {
    const { guard } = this;
    const nowMs = this.context.scheduler.now();
    const restMs = Math.ceil(guard.restLeftMs(nowMs));
    return {
      ...super.snapshot(),
      ...(guard.untilMs !== Infinity && { offInMs: Math.max(Math.ceil(guard.deadlineMs - nowMs), 0) }),
      ...(restMs > 0 && this.config.minOffMs !== undefined && { restMs }),
      ...(restMs > 0 && this.waiting && { onInMs: restMs }),
    };
  }

  /** @internal With `ms`, which may be infinite, it is a hold: never restored, and ended by a stop or a crash. */
  switchOn(cause: Cause, ms?: number): Hold | undefined {
    const { name, guard, context } = this;
    if (!this.driver || !this.inService) throw this.unreachable();
    if (this.offRequests.overtook(cause)) {
      context.log.info(`${name} is not switched on, as it was switched off after the event that asked for that.`);
      return undefined;
    }
    const restMs = guard.restLeftMs(context.scheduler.now());
    if (restMs > 0) {
      const why = this.config.minOffMs === undefined ? 'has been on for its max_on' : 'is in its min_off';
      throw new DeviceError(`${name} ${why}, and rests for another ${formatDuration(Math.ceil(restMs))}. Try then.`);
    }
    const wasTimed = this.timed;
    if (!this.planAs(ms !== undefined) && ms !== undefined) {
      throw new DeviceError(`${name} cannot be on for a time, as a crash would then leave it on. The log says why.`);
    }
    if (!this.attempt((driver) => driver.write(1))) {
      // A hold under way still ends as it would have.
      this.planAs(wasTimed);
      throw this.unreachable();
    }
    guard.turnedOn(context.scheduler.now(), ms);
    const hold = ms === undefined ? undefined : this.newHold();
    this.switched(cause, hold);
    return hold;
  }

  /** @internal */
  switchOff(cause: Cause): void {
    this.offRequests.note(cause);
    if (!this.inService) {
      // A reload has its line. Whether or not that goes through, it must not come back on.
      this.waiting = false;
      this.memory.forget(this.name);
      throw this.unreachable();
    }
    if (!this.turnOff(cause)) throw this.unreachable();
  }

  /** @internal */
  override hardwareState(): HardwareState {
    const { value, restMs, onInMs } = this.snapshot();
    return { value, restMs, thenOn: onInMs === undefined ? undefined : true };
  }

  /** @internal Takes up a rest that began before the recording, and the "on" that waited for it. */
  override resume({ restMs, thenOn = false }: HardwareState): void {
    if (!restMs) return;
    this.guard.turnedOff(this.context.scheduler.now() + restMs - (this.config.minOffMs ?? 0));
    this.waiting = thenOn;
    this.arm();
  }

  /** @internal */
  override reconfigure(config: OutputConfig): void {
    const startsAlike = config.initial === this.config.initial && config.maxOnMs === this.config.maxOnMs;
    this.waiting &&= startsAlike || config.initial === 'on';
    super.reconfigure(config);
    this.guard.limits = config;
    if (!this.inService) return;
    this.remember();
    this.arm();
  }

  /** @internal */
  override start(): void {
    const { initial, maxOnMs } = this.config;
    if (this.fresh) {
      const restores = initial === 'restore' && maxOnMs === undefined && this.memory.wasOn(this.config);
      this.waiting = initial === 'on' || restores;
    }
    this.starting = this.fresh;
    super.start();
    this.starting = false;
    if (this.driver) return;
    if (this.guard.on) this.guard.turnedOff(this.context.scheduler.now());
    this.settle();
  }

  /** @internal */
  override close(): Promise<void> {
    if (!this.inService) return super.close();
    const { guard } = this;
    this.timer?.cancel();
    const closing = super.close();
    // Should a refused reload give its line back, it goes on again, unless it was to end anyway.
    this.waiting ||= guard.on && !this.hold;
    if (guard.on && this.safeStates()[0].level === 'off') guard.turnedOff(this.context.scheduler.now());
    guard.untilMs = Infinity;
    this.replaceHold(undefined);
    return closing;
  }

  protected override safeStates(timed = this.timed || this.hold !== undefined): [SafeState] {
    return super.safeStates(timed) as [SafeState];
  }

  protected connected(driver: OutputDriver): void {
    const { guard, fresh } = this;
    const nowMs = this.context.scheduler.now();
    const wasOn = driver.read() > 0;
    if (fresh && this.config.initial === 'keep') this.waiting = wasOn;
    const startsOn = this.waiting && (wasOn || guard.restLeftMs(nowMs) === 0);
    const staysOn = !fresh && guard.on && this.reported && nowMs < guard.deadlineMs && (!!this.hold || !this.timed);
    if (startsOn) this.planAs(false);
    driver.write(startsOn || staysOn ? 1 : 0);
    this.fresh = false;
    if (startsOn) {
      this.waiting = false;
      guard.turnedOn(nowMs);
    } else if (!staysOn && (wasOn || guard.on)) {
      guard.turnedOff(nowMs);
      this.replaceHold(undefined);
    }
    // The level at the start is no event.
    if (this.starting) this.reported = guard.on;
    this.settle();
  }

  protected writeSafeLevel(driver: OutputDriver): void {
    const { level } = this.safeStates()[0];
    if (level !== 'keep') driver.write(level === 'on' ? 1 : 0);
  }

  /** Says whether it reached the wire. */
  private turnOff(cause: Cause | undefined): boolean {
    const done = this.attempt((driver) => driver.write(0));
    if (this.guard.on) this.guard.turnedOff(this.context.scheduler.now());
    // The "off" is still owed, so the level on the wire is not one to keep.
    if (!done && (this.toPlan().length > 0 || this.config.safe === 'keep')) this.planAs(true);
    this.fresh = false;
    this.switched(cause, undefined);
    return done;
  }

  private switched(cause: Cause | undefined, hold: Hold | undefined): void {
    this.cause = cause;
    this.waiting = false;
    this.replaceHold(hold);
    this.settle();
  }

  private settle(): void {
    this.arm();
    this.remember();
    this.report();
  }

  private report(): void {
    if (this.reported === this.guard.on) return;
    this.reported = this.guard.on;
    this.emit('change');
  }

  private newHold(): Hold {
    const hold: Hold = {
      ended: new Latch({ name: `end of ${this.name}'s pulse` }),
      release: () => {
        if (this.hold === hold) this.turnOff(this.cause);
      },
    };
    return hold;
  }

  private replaceHold(hold: Hold | undefined): void {
    const before = this.hold;
    this.hold = hold;
    before?.ended.fire();
  }

  /** Says whether the saved plan now fits. If it has missed the end of a timed "on", it errs towards off. */
  private planAs(timed: boolean): boolean {
    try {
      if (timed !== this.timed) this.context.plan.ensure(this.safeStates(timed)[0]);
      this.timed = timed;
      return true;
    } catch (error) {
      this.context.log.error(errorMessage(error));
      this.timed = false;
      return false;
    }
  }

  private remember(): void {
    const { config, guard } = this;
    const lastsOn = this.waiting || (guard.on && !this.hold);
    // Out of reach, it may still be on.
    const mayBeOn = guard.on || (!this.driver && (this.memory.owesRest(config) || this.context.plan.has(config)));
    this.memory.note(config, {
      restore: lastsOn && config.initial === 'restore' && config.maxOnMs === undefined,
      rest: config.minOffMs !== undefined && (mayBeOn || guard.restLeftMs(this.context.scheduler.now()) > 0),
    });
  }

  /** Sets the timer for its deadline or, while it is off, for the end of its rest. */
  private arm(): void {
    const { guard, context } = this;
    this.timer?.cancel();
    if (guard.deadlineMs !== Infinity) {
      this.timer = context.feed.queue.urgentlyAt(guard.deadlineMs, () => this.expire());
    } else if (!guard.on && (this.waiting || this.config.minOffMs !== undefined)) {
      const nowMs = context.scheduler.now();
      const restMs = guard.restLeftMs(nowMs);
      if (restMs > 0 || this.waiting) this.timer = context.feed.queue.at(nowMs + restMs, () => this.rested());
    }
  }

  private expire(): void {
    const { guard, context, config } = this;
    const isCutShort = guard.cutOffMs < guard.untilMs;
    // What was asked for before must not start it again as soon as it has rested.
    if (isCutShort) this.offRequests.note({ timeMs: guard.cutOffMs });
    this.turnOff(this.cause);
    if (!isCutShort) return;
    context.log.warn(`${this.name} has been on for its max_on of ${formatDuration(config.maxOnMs!)}, and is off now.`);
  }

  private rested(): void {
    if (this.waiting) this.attempt((driver) => this.connected(driver));
    else this.remember();
  }

  private unreachable(): DeviceError {
    return new DeviceError(`${this.name} cannot be switched: ${this.fault ?? 'it is no longer in use.'}`);
  }
}
