import type { GroupConfig } from '../../../config/types.js';
import type { Operation } from '../../../sched/waits/operation.js';
import { all } from '../../../sched/waits/race.js';
import type { Connection } from '../../../sched/signals/signal.js';
import { Device, type Snapshot, type DeviceContext } from '../../device.js';
import { pattern, type Effect } from '../../effects/effect.js';
import { chasePart } from '../../effects/rhythms.js';
import type { Led } from '../led/led.js';
import { mustRun } from '../../must-run.js';

/** The same effect for all LEDs, or one for each by its place. */
export type GroupEffect = Effect | ((index: number, length: number) => Effect);

/** A light that runs along a group, `count` times. */
export function chase(stepMs = 150, count = Infinity): GroupEffect {
  return (index, length) => chasePart(index, length, stepMs, count);
}

/** Pairs each LED with its effect. Throws, before any is touched, unless all can show theirs. */
function deal(leds: readonly Led[], effect: GroupEffect): [Led, Effect][] {
  return leds.map((led, index) => {
    const own = typeof effect === 'function' ? effect(index, leds.length) : effect;
    led.check(own);
    return [led, own];
  });
}

/** @internal */
export function playOn(leds: readonly Led[], effect: GroupEffect): void {
  for (const [led, own] of deal(leds, effect)) led.play(own);
}

/** @internal */
export function* alertOn(leds: readonly Led[], effect: GroupEffect): Operation<void> {
  yield* all(deal(leds, effect).map(([led, own]) => led.alert(own)));
}

/** LEDs that are set and animated as one. Its value is that of the brightest. */
export class Group extends Device<GroupConfig> {
  leds: readonly Led[] = [];
  private connections: Connection[] = [];
  private reported = 0;
  private readonly findLed: (name: string) => Led;

  /** @internal */
  constructor(config: GroupConfig, context: DeviceContext, findLed: (name: string) => Led) {
    super(config, context);
    this.findLed = findLed;
  }

  get value(): number {
    return Math.max(0, ...this.leds.map((led) => led.value));
  }

  set(value: number | boolean): void {
    for (const led of this.leds) led.set(value);
  }

  toggle(): void {
    this.set(this.value === 0);
  }

  play(effect: GroupEffect): void {
    playOn(this.leds, effect);
  }

  alert(effect: GroupEffect): Operation<void> {
    return mustRun(`${this.name}.alert()`, alertOn(this.leds, effect));
  }

  pulse(ms: number): Operation<void> {
    return mustRun(`${this.name}.pulse()`, alertOn(this.leds, pattern([[1, ms]], 1, 'pulse')));
  }

  override snapshot(): Snapshot {
    return { ...super.snapshot(), where: this.config.leds.join(', ') };
  }

  /** @internal Also finds its LEDs, which a reload may have replaced. */
  override reconfigure(config: GroupConfig): void {
    super.reconfigure(config);
    this.disconnect();
    this.leds = config.leds.map(this.findLed);
    this.reported = this.value;
    this.connections = this.leds.map((led) => led.events.signal('change').connect(() => this.follow()));
  }

  /** @internal */
  claim(): Promise<void> {
    return Promise.resolve();
  }

  /** @internal */
  start(): void {}

  /** @internal */
  close(): Promise<void> {
    this.disconnect();
    return Promise.resolve();
  }

  private disconnect(): void {
    for (const connection of this.connections.splice(0)) connection.disconnect();
  }

  private follow(): void {
    const { value } = this;
    if (value === this.reported) return;
    this.reported = value;
    this.emit('change');
  }
}
