// What the game plays on the pads. Each show leaves them dark.
import type { Operation } from '../sched/index.js';
import { LOSING_HZ, tempo, type Pace } from './rules.js';
import type { Stage } from './stage.js';
import type { Timeline } from './timeline.js';

const ATTRACT_STEP_MS = 250;
const SILENT = 0;

/** Runs a light round the pads, silently, until one is pressed. */
export function* attract(stage: Stage, timeline: Timeline): Operation<void> {
  for (let pad = 0; ; pad = (pad + 1) % stage.pads.length) {
    stage.show([pad], SILENT);
    if (yield* timeline.restUnlessPressed(ATTRACT_STEP_MS)) return stage.show([]);
  }
}

/** Ends as the last step goes dark, which is when the player may begin. */
export function* playBack(stage: Stage, timeline: Timeline, sequence: readonly number[], pace: Pace): Operation<void> {
  const { litMs, gapMs } = tempo(sequence.length, pace);
  for (const [index, pad] of sequence.entries()) {
    if (index > 0) yield* timeline.rest(gapMs);
    stage.show([pad]);
    yield* timeline.rest(litMs);
    stage.show([]);
  }
}

/** Flashes `pads` five times, to the losing tone. */
export function* flashLoss(stage: Stage, timeline: Timeline, pads: readonly number[]): Operation<void> {
  for (let flash = 0; flash < 5; flash++) {
    stage.show(pads, LOSING_HZ);
    yield* timeline.rest(150);
    stage.show([], LOSING_HZ);
    yield* timeline.rest(150);
  }
  stage.show([]);
}

/** A quick run round the pads, then three rising chords. */
export function* celebrate(stage: Stage, timeline: Timeline): Operation<void> {
  stage.show([]);
  yield* timeline.rest(400);
  for (let step = 0; step < 16; step++) {
    stage.show([step % stage.pads.length]);
    yield* timeline.rest(90);
  }
  for (const frequencyHz of [523, 659, 784]) {
    stage.show(stage.pads, frequencyHz);
    yield* timeline.rest(250);
    stage.show([]);
    yield* timeline.rest(100);
  }
}

/** All pads blink: long for each ten, then short for each one. A press cuts it short; says whether one did. */
export function* blinkScore(stage: Stage, timeline: Timeline, score: number): Operation<boolean> {
  const blinksMs = [...Array<number>(Math.floor(score / 10)).fill(900), ...Array<number>(score % 10).fill(200)];
  let pressed = yield* timeline.restUnlessPressed(600);
  for (const litMs of blinksMs) {
    if (pressed) break;
    stage.show(stage.pads, SILENT);
    pressed = yield* timeline.restUnlessPressed(litMs);
    stage.show([]);
    pressed ||= yield* timeline.restUnlessPressed(300);
  }
  return pressed;
}
