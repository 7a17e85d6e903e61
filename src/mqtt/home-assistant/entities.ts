// Which entities a board has in Home Assistant, and where each is announced.
import { findKind } from '../../devices/declarations.js';
import type { EntitySpec } from '../../devices/kind.js';
import type { BoardAddress } from '../topics.js';

export interface Entity extends EntitySpec {
  /** Unique on its board, within its component. */
  readonly id: string;
  /** Absent for Simon's. */
  readonly device?: string;
}

const SIMON = ['state', 'score', 'best'].map((field): Entity => ({ component: 'sensor', id: `simon-${field}`, field }));

export function entitiesOf(board: { devices: Readonly<Record<string, string>>; simon: boolean }): Entity[] {
  const own = Object.entries(board.devices).flatMap(([device, kind]) =>
    (findKind(kind)?.homeAssistant ?? []).map((spec) => ({
      ...spec,
      device,
      id: spec.field ? `${device}-${spec.field}` : device,
    })),
  );
  return board.simon ? [...own, ...SIMON] : own;
}

export function discoveryTopic(discovery: string, { prefix, name }: BoardAddress, { component, id }: Entity): string {
  // A node id takes only letters, digits, "_" and "-". Escaped like this, no two places share one.
  const escaped = prefix.replace(/[^a-z\d]/gi, (character) => `_${character.charCodeAt(0).toString(16)}`);
  return `${discovery}/${component}/${escaped}-${name}/${id}/config`;
}
