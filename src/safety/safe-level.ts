import type { OutputSource } from '../../hw/driver.js';
import type { DeviceConfig } from '../config/types.js';

export type SafeLevel = 'off' | 'on' | 'keep';

/** How to leave one line, should the daemon be unable to. */
export interface SafeState {
  readonly name: string;
  readonly kind: 'output' | 'led' | 'buzzer';
  readonly source: OutputSource;
  readonly level: SafeLevel;
  /** An "on" is due to end, so the next start may not take it over. */
  readonly timed: boolean;
}

/**
 * Undefined for a device that drives nothing. `timed` says that an output is on for a time. That, like `max_on`, is a
 * deadline, and a deadline that nobody is left to keep ends at once, even with `safe = "keep"`.
 */
export function safeStateOf(config: DeviceConfig, timed = false): SafeState | undefined {
  if (config.kind === 'button' || config.kind === 'input' || config.kind === 'group') return undefined;
  const { name, kind, source } = config;
  if (config.kind !== 'output') return { name, kind, source, level: 'off', timed: false };
  const hasDeadline = timed || config.maxOnMs !== undefined;
  const level = hasDeadline && config.safe === 'keep' ? 'off' : config.safe;
  // Only `initial = "keep"` could take an "on" over. Other outputs spare the plan a write.
  return { name, kind, source, level, timed: hasDeadline && config.initial === 'keep' };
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
