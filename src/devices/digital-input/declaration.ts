// What the kinds that read one debounced line declare alike.
import type { InputSource } from '../../../hw/driver.js';
import { levelArgument } from '../../text/arguments.js';
import { duration } from '../../toml/values.js';
import { wholeLevel, type DeviceAction } from '../actions.js';
import type { DigitalInput } from './digital-input.js';
import type { DeviceConfig, Kind } from '../kind.js';

export interface DigitalInputConfig extends DeviceConfig {
  readonly source: InputSource;
  readonly debounceMs: number;
}

export const HOUR_MS = 3_600_000;
export const debounceTime = duration(0, HOUR_MS);

export const EDGE_FIELDS: Kind['fields'] = {
  edges: {
    type: 'counter',
    describe: (edges) => `${edges} edge${edges === 1 ? '' : 's'}`,
    metric: { name: 'pinlane_edges_total', help: 'Edges seen on an input or button, bounce included.' },
  },
  lost: {
    type: 'counter',
    unit: 'lost',
    metric: { name: 'pinlane_lost_edges_total', help: 'Edges known to have been missed.' },
  },
};

export function setAction(config: DigitalInputConfig, value: string): DeviceAction<DigitalInput<DigitalInputConfig>> {
  const level = wholeLevel(config, levelArgument(value));
  return { waits: config.debounceMs > 0, run: (input) => input.setAndSettle(level) };
}
