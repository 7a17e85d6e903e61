import type { Level, OutputSource } from '../../hw/driver.js';
import type { OutputConfig } from '../config/types.js';

export function safeLevel({ safe }: OutputConfig): Level | 'keep' {
  return ({ on: 1, off: 0, keep: 'keep' } as const)[safe];
}

/** An output's source with its safe level, which a reload can change while the pin stays open. */
export function sourceWithSafeLevel(config: () => OutputConfig): OutputSource {
  const { source } = config();
  if (source.type !== 'pin' && source.type !== 'onboard') return source;
  return {
    ...source,
    get safe() {
      return safeLevel(config());
    },
  };
}
