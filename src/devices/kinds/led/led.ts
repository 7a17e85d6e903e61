import type { OutputDriver } from '../../../../hw/driver.js';
import { currentOwner, sleep, type Operation, type Timer } from '../../../sched/index.js';
import { errorMessage } from '../../../text/error-message.js';
import { didYouMean } from '../../../text/suggest.js';
import { DeviceError } from '../../device-error.js';
import type { HardwareState, Snapshot } from '../../device.js';
import { pattern, type Effect } from '../../effects/effect.js';
import type { Light } from '../../effects/lights.js';
import { mustRun } from '../../must-run.js';
import { WiredDevice } from '../../wired-device.js';
import type { LedConfig } from './kind.js';
import { PRIORITY, type Layer } from './layer.js';

const MAX_LAYERS = 64;

interface Playing {
  readonly effect: Effect;
  readonly startMs: number;
  /** The kernel would not take it. */
  refused?: boolean;
}

interface Slot {
  readonly name: string;
  readonly priority: number;
  content: number | Playing | undefined;
}

function isWatched({ source, initial }: LedConfig): boolean {
  return source.type === 'onboard' && source.pollMs !== undefined && initial === 'off';
}

/** An LED on a pin, a PWM channel or the LED class. `set` and `play` act on its base layer. */
export class Led extends WiredDevice<LedConfig, OutputDriver> {
  private readonly base: Slot = {
    name: 'base',
    priority: PRIORITY.base,
    content: Number(this.config.initial === 'on'),
  };
  /** Topmost first. */
  private readonly slots: Slot[] = [this.base];
  private shown = 0;
  /** A watched LED is left to its trigger, or to other programs, until we have something to show. */
  private onlyWatching = isWatched(this.config);
  private inKernel: Playing | undefined;
  private timer: Timer | undefined;

  get value(): number {
    const playing = this.inKernel;
    if (!playing) return this.shown;
    if (!playing.effect.trigger?.required) return playing.effect.at(this.elapsedMs(playing)).value;
    let value = 0;
    this.attempt((driver) => (value = driver.read()));
    return value;
  }

  /** False where any brightness above 0 is fully on. */
  get dimmable(): boolean {
    return this.driver?.dimmable ?? this.config.source.type !== 'pin';
  }

  /** A brightness from 0 to 1. */
  set(value: number | boolean): void {
    this.fill(this.base, this.brightness(value));
  }

  /** Turns the base layer off if it is lit or playing, else on. */
  toggle(): void {
    this.set(this.base.content === 0);
  }

  /** Plays `effect` until the next `set` or `play`. */
  play(effect: Effect): void {
    this.fill(this.base, this.playing(effect));
  }

  /** Plays `effect` over all else, until it ends or the task is killed; then what was beneath shows again. */
  alert(effect: Effect): Operation<void> {
    return mustRun(`${this.name}.alert()`, this.alerting(effect));
  }

  private *alerting(effect: Effect): Operation<void> {
    const layer = this.layer('alert', PRIORITY.alert);
    try {
      layer.play(effect);
      yield* sleep(effect.durationMs);
    } finally {
      layer.release();
    }
  }

  /** On for `ms`, as an alert. */
  pulse(ms: number): Operation<void> {
    return mustRun(`${this.name}.pulse()`, this.alerting(pattern([[1, ms]], 1, 'pulse')));
  }

  layer(name: string, priority: number): Layer {
    if (this.slots.length >= MAX_LAYERS) {
      throw new DeviceError(`${this.name} has ${MAX_LAYERS} layers, the limit. Release some, or let alerts end.`);
    }
    if (!(priority >= PRIORITY.base)) throw new DeviceError(`A layer's priority is 0 or more, not ${priority}.`);
    const slot: Slot = { name, priority, content: undefined };
    const above = this.slots.filter((other) => other.priority > priority);
    this.slots.splice(above.length, 0, slot);
    const release = (): void => {
      if (!this.slots.includes(slot)) return;
      disown?.();
      const showed = slot === this.top();
      this.slots.splice(this.slots.indexOf(slot), 1);
      if (showed) this.render();
    };
    // A script's layers end with the script.
    const disown = currentOwner()?.own(release);
    return {
      set: (value) => this.fill(slot, this.brightness(value)),
      play: (effect) => this.fill(slot, this.playing(effect)),
      release,
    };
  }

  override snapshot(): Snapshot {
    const top = this.top();
    return {
      ...super.snapshot(),
      ...(typeof top.content === 'object' && { effect: top.content.effect.name }),
      ...(top !== this.base && { layer: top.name }),
    };
  }

  /** @internal */
  override get lights(): readonly Light[] {
    return [this];
  }

  /** @internal */
  override hardwareState(): HardwareState {
    return { value: this.value, dimmable: this.dimmable, triggers: this.driver?.triggers?.available() };
  }

  /** @internal Throws unless this LED can show `effect`. */
  check({ name, dims, trigger }: Effect): void {
    if (dims && !this.dimmable) {
      throw new DeviceError(`${this.name} is only on or off, and ${name} needs dimming. Wire it to a pwm channel.`);
    }
    if (!trigger?.required || !this.driver) return;
    const known = this.driver.triggers?.available();
    if (!known) throw new DeviceError(`${this.name} has no kernel triggers: only a real "onboard" LED has.`);
    if (known.includes(trigger.name)) return;
    const hint = didYouMean(trigger.name, known) || ` It has: ${known.slice(0, 40).join(', ')}.`;
    throw new DeviceError(`The kernel has no trigger "${trigger.name}" for ${this.name}.${hint}`);
  }

  protected connected(driver: OutputDriver): void {
    if (!this.onlyWatching) driver.write(this.top().content === 1 ? 1 : 0);
    this.shown = driver.read();
    if (this.onlyWatching) this.base.content = this.shown;
    else this.render();
  }

  protected override disconnected(): void {
    this.timer?.cancel();
    this.inKernel = undefined;
  }

  protected writeSafeLevel(driver: OutputDriver): void {
    if (!this.onlyWatching) driver.write(0);
  }

  /** @internal Something else has changed a watched LED. */
  protected override edge(): void {
    const before = this.shown;
    if (this.inKernel || !this.attempt((driver) => (this.shown = driver.read())) || this.shown === before) return;
    if (typeof this.base.content === 'number') this.base.content = this.shown;
    this.emit('change');
  }

  private brightness(value: number | boolean): number {
    const brightness = Number(value);
    if (brightness >= 0 && brightness <= 1) return brightness;
    throw new DeviceError(`${this.name} takes true, false or a brightness from 0 to 1, not ${JSON.stringify(value)}.`);
  }

  private playing(effect: Effect): Playing {
    this.check(effect);
    return { effect, startMs: this.context.scheduler.now() };
  }

  private elapsedMs({ startMs }: Playing): number {
    return this.context.scheduler.now() - startMs;
  }

  private top(): Slot {
    return this.slots.find((slot) => slot.content !== undefined) ?? this.base;
  }

  private fill(slot: Slot, content: number | Playing): void {
    slot.content = content;
    if (slot === this.top()) this.render();
  }

  /** `dueMs` is the effect's time for which a timer was set; rounding must not land us just before it. */
  private render(dueMs = 0): void {
    this.timer?.cancel();
    const slot = this.top();
    const { content = 0 } = slot;
    if (typeof content === 'number') return this.show(content);
    if (!this.driver || this.handToKernel(content)) return;
    const elapsedMs = Math.max(dueMs, this.elapsedMs(content));
    if (elapsedMs >= content.effect.durationMs) {
      slot.content = slot === this.base ? 0 : undefined;
      return this.render();
    }
    const { value, untilMs } = content.effect.at(elapsedMs);
    if (untilMs !== Infinity) {
      this.timer = this.context.scheduler.afterUnowned(untilMs - elapsedMs, () => this.render(untilMs));
    }
    this.show(value);
  }

  private show(brightness: number): void {
    const value = this.dimmable ? brightness : Math.ceil(brightness);
    if (value === this.shown && !this.inKernel && !this.onlyWatching) return;
    this.onlyWatching = false;
    this.inKernel = undefined;
    this.shown = value;
    this.attempt((driver) => driver.write(value));
    this.emit('change');
  }

  /** Says whether the kernel plays it now. */
  private handToKernel(playing: Playing): boolean {
    const { name, trigger } = playing.effect;
    if (!trigger || playing.refused) return false;
    const playItHere = (error: unknown): void => {
      if (this.inKernel !== playing) return;
      this.context.log.warn(`${this.name}: the kernel cannot play ${name}: ${errorMessage(error)}`);
      playing.refused = true;
      this.render();
    };
    const worked = this.attempt(({ triggers }) => {
      playing.refused = !triggers?.available().includes(trigger.name);
      if (!triggers || playing.refused) return;
      this.inKernel = playing;
      this.onlyWatching = false;
      const steps = trigger.steps?.map(([value, durationMs]) => ({ value, durationMs }));
      (steps ? triggers.startPattern(steps) : triggers.start(trigger.name, trigger.settings)).catch(playItHere);
      this.emit('change');
    });
    return worked && !playing.refused;
  }
}
