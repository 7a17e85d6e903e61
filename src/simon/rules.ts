// The game's settings and timings. The figures are those reported for the 1978 toy.
import type { SimonConfig } from '../config/types.js';

export type Settings = Pick<SimonConfig, 'level' | 'variant' | 'pace'>;
export type Level = Settings['level'];
export type Variant = Settings['variant'];
export type Pace = Settings['pace'];

export const LEVELS: readonly Level[] = [1, 2, 3, 4];
export const VARIANTS: readonly Variant[] = ['classic', 'add', 'dropout'];
export const PACES: readonly Pace[] = ['normal', 'leisurely'];

/** The length of sequence that wins. */
export const GOALS: Readonly<Record<Level, number>> = { 1: 8, 2: 14, 3: 20, 4: 31 };

export const ROUND_PAUSE_MS = 800;
export const PRESS_LIMIT_MS = 3000;
export const LOSING_HZ = 42;

/** How long each step of a sequence is lit, and the darkness between two. */
export function tempo(length: number, pace: Pace): { litMs: number; gapMs: number } {
  if (pace === 'leisurely') return { litMs: 750, gapMs: 250 };
  return { litMs: length <= 5 ? 420 : length <= 13 ? 320 : 220, gapMs: 50 };
}
