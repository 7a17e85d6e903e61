import type { OutputSource } from '../../hw/driver.js';

export type SafeLevel = 'off' | 'on' | 'keep';

/** How to leave one line, should the daemon be unable to. */
export interface SafeState {
  readonly name: string;
  /** A load is what may do harm when it is left on. */
  readonly use: 'load' | 'light' | 'sound';
  readonly source: OutputSource;
  readonly level: SafeLevel;
  /** An "on" is due to end, so the next start may not take it over. */
  readonly timed: boolean;
}

/** A load's source with its safe level, which can change while the line stays open. */
export function withSafeLevel(source: OutputSource, level: () => SafeLevel): OutputSource {
  if (source.type !== 'pin' && source.type !== 'onboard') return source;
  return {
    ...source,
    get safe() {
      return ({ on: 1, off: 0, keep: 'keep' } as const)[level()];
    },
  };
}
