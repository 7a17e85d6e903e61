import { Mistake } from '../../../toml/values.js';
import { LIGHT_ACTIONS } from '../../effects/light-actions.js';
import type { DeviceConfig, Kind } from '../../kind.js';
import { Group } from './group.js';

export interface GroupConfig extends DeviceConfig {
  readonly kind: 'group';
  readonly leds: readonly string[];
}

export const groupKind: Kind<GroupConfig, Group> = {
  name: 'group',
  noun: 'a group',
  keys: ['leds'],
  read(section, { deviceOf }) {
    section.requireItems('leds', '["green", "red"]');
    const seen = new Set<string>();
    const leds = section.list('leds', (value) => {
      const { name } = deviceOf('led')(value);
      if (seen.has(name)) throw new Mistake(`"${name}" is in the group twice. Remove one.`);
      seen.add(name);
      return name;
    });
    return { leds };
  },
  describe: ({ leds }) => leds,
  lines: [],
  create: (config, context) => new Group(config, context),
  events: ['change'],
  fields: {},
  actions: LIGHT_ACTIONS,
  homeAssistant: [{ component: 'light' }],
};
