import type { OutputSource } from '../../../../hw/driver.js';
import { color, oneOf } from '../../../toml/values.js';
import { OUTPUT_WIRING, readOutputSource, wiringKeys } from '../../config/sources.js';
import { LIGHT_ACTIONS } from '../../effects/light-actions.js';
import type { DeviceConfig, Kind } from '../../kind.js';
import { alwaysOff } from '../../lines.js';
import { Led } from './led.js';

export interface LedConfig extends DeviceConfig {
  readonly kind: 'led';
  readonly source: OutputSource;
  readonly initial: 'on' | 'off';
}

export const ledKind: Kind<LedConfig, Led> = {
  name: 'led',
  noun: 'an LED',
  keys: [...wiringKeys(OUTPUT_WIRING), 'initial', 'color'],
  read: (section, { backend }) => ({
    source: readOutputSource(section, backend),
    initial: section.get('initial', oneOf(['on', 'off'])) ?? 'off',
    color: section.get('color', color),
  }),
  describe: (config) => [config.color, config.initial === 'on' && 'initial on'],
  lines: [{ use: 'light', source: ({ source }) => source, safe: alwaysOff }],
  create: (config, context) => new Led(config, context),
  events: ['change'],
  fields: { effect: { type: 'text' }, layer: { type: 'text', describe: (layer) => `shown by ${layer}` } },
  actions: LIGHT_ACTIONS,
  panel: { look: 'lamp' },
  homeAssistant: [{ component: 'light' }],
};
