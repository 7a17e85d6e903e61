import type { OutputSource } from '../../../../hw/driver.js';
import type { Limits } from '../../../safety/guard.js';
import type { SafeLevel } from '../../../safety/safe-level.js';
import { formatDuration } from '../../../text/duration.js';
import type { Section } from '../../../toml/section.js';
import { duration, oneOf } from '../../../toml/values.js';
import { OUTPUT_WIRING, readOutputSource, wiringKeys } from '../../config/sources.js';
import { timing, type DeviceConfig, type Kind } from '../../kind.js';
import type { SafeSetting } from '../../lines.js';
import { OUTPUT_ACTIONS } from './actions.js';
import { Output } from './output.js';

export interface OutputConfig extends DeviceConfig, Limits {
  readonly kind: 'output';
  readonly source: OutputSource;
  readonly initial: 'on' | 'off' | 'keep' | 'restore';
  readonly safe: SafeLevel;
}

const timeLimit = duration(1, 24 * 86_400_000);

function checkMaxOn(section: Section, { initial, safe }: Pick<OutputConfig, 'initial' | 'safe'>): void {
  if (safe === 'on') {
    section.warn('max_on', 'With safe = "on", nothing limits the time on once the daemon has stopped.');
  } else if (safe === 'keep') {
    section.warn('max_on', 'A stop switches it off in spite of safe = "keep", as nothing would limit the time on.');
  }
  if (initial === 'restore') {
    section.warn('initial', 'With max_on it always starts off, or restarts could keep it on. Remove one of the two.');
  }
}

/** A timed "on", like `max_on`, is a deadline. One that nobody is left to keep ends at once, even with `safe = "keep"`. */
function safeSetting({ safe, initial, maxOnMs }: OutputConfig, timed: boolean): SafeSetting {
  const hasDeadline = timed || maxOnMs !== undefined;
  // Only `initial = "keep"` could take an "on" over. Other outputs spare the plan a write.
  return { level: hasDeadline && safe === 'keep' ? 'off' : safe, timed: hasDeadline && initial === 'keep' };
}

export const outputKind: Kind<OutputConfig, Output> = {
  name: 'output',
  noun: 'an output',
  keys: [...wiringKeys(OUTPUT_WIRING), 'initial', 'safe', 'max_on', 'min_off'],
  read(section, { backend }) {
    const settings = {
      source: readOutputSource(section, backend),
      initial: section.get('initial', oneOf(['on', 'off', 'keep', 'restore'])) ?? 'off',
      safe: section.get('safe', oneOf(['on', 'off', 'keep'])) ?? 'off',
      maxOnMs: section.get('max_on', timeLimit),
      minOffMs: section.get('min_off', timeLimit),
    };
    if (section.has('max_on')) checkMaxOn(section, settings);
    return settings;
  },
  describe: ({ initial, safe, maxOnMs, minOffMs }) => [
    `initial ${initial}`,
    `safe ${safe}`,
    timing('max on', maxOnMs),
    timing('min off', minOffMs),
  ],
  lines: [{ use: 'load', source: ({ source }) => source, safe: safeSetting }],
  create: (config, context) => new Output(config, context),
  events: ['change'],
  fields: {
    offInMs: { type: 'number', unit: 'ms', describe: (ms: number) => `off in ${formatDuration(ms)}` },
    restMs: {
      type: 'number',
      unit: 'ms',
      describe: (ms: number, { onInMs }) => `rests for ${formatDuration(ms)}${onInMs ? ', then goes on' : ''}`,
    },
  },
  actions: OUTPUT_ACTIONS,
  panel: { look: 'rocker' },
  homeAssistant: [{ component: 'switch' }],
  // Its level from before the start is on the recorded wire, since a replay has no state folder.
  forReplay: (config, found) =>
    config.initial === 'restore' || found?.restMs ? { ...config, initial: 'keep' } : config,
};
