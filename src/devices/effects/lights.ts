import { all, type Operation } from '../../sched/index.js';
import type { Snapshot } from '../device.js';
import type { Effect } from './effect.js';
import { chasePart } from './rhythms.js';

/** What can play an effect. */
export interface Light {
  readonly dimmable: boolean;
  set(value: number): void;
  play(effect: Effect): void;
  alert(effect: Effect): Operation<void>;
  /** Throws unless it can show `effect`. */
  check(effect: Effect): void;
  snapshot(): Snapshot;
}

/** The same effect for all LEDs, or one for each by its place. */
export type GroupEffect = Effect | ((index: number, length: number) => Effect);

/** A light that runs along a group, `count` times. */
export function chase(stepMs = 150, count = Infinity): GroupEffect {
  return (index, length) => chasePart(index, length, stepMs, count);
}

/** Pairs each LED with its effect. Throws, before any is touched, unless all can show theirs. */
function pairUp(leds: readonly Light[], effect: GroupEffect): [Light, Effect][] {
  return leds.map((led, index) => {
    const own = typeof effect === 'function' ? effect(index, leds.length) : effect;
    led.check(own);
    return [led, own];
  });
}

export function playOn(leds: readonly Light[], effect: GroupEffect): void {
  for (const [led, own] of pairUp(leds, effect)) led.play(own);
}

export function* alertOn(leds: readonly Light[], effect: GroupEffect): Operation<void> {
  yield* all(pairUp(leds, effect).map(([led, own]) => led.alert(own)));
}
