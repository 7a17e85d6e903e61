// Which entities a board has in Home Assistant, and where each is announced.
import type { BoardAddress } from '../topics.js';

export type Component = 'light' | 'switch' | 'binary_sensor' | 'event' | 'sensor';

export interface Entity {
  readonly component: Component;
  /** Unique on its board, within its component. */
  readonly id: string;
  /** Absent for Simon's. */
  readonly device?: string;
  /** What a sensor shows of the state. */
  readonly field?: string;
}

const COMPONENTS = new Map<string, readonly Component[]>([
  ['led', ['light']],
  ['group', ['light']],
  ['output', ['switch']],
  ['input', ['binary_sensor', 'sensor']],
  ['button', ['event', 'binary_sensor']],
]);

const SIMON = ['state', 'score', 'best'].map((field): Entity => ({ component: 'sensor', id: `simon-${field}`, field }));

export function entitiesOf(board: { devices: Readonly<Record<string, string>>; simon: boolean }): Entity[] {
  const own = Object.entries(board.devices).flatMap(([device, kind]) =>
    (COMPONENTS.get(kind) ?? []).map((component): Entity =>
      component === 'sensor'
        ? { component, id: `${device}-count`, device, field: 'count' }
        : { component, id: device, device },
    ),
  );
  return board.simon ? [...own, ...SIMON] : own;
}

export function discoveryTopic(discovery: string, { prefix, name }: BoardAddress, { component, id }: Entity): string {
  // A node id takes only letters, digits, "_" and "-". Escaped like this, no two places share one.
  const escaped = prefix.replace(/[^a-z\d]/gi, (character) => `_${character.charCodeAt(0).toString(16)}`);
  return `${discovery}/${component}/${escaped}-${name}/${id}/config`;
}
