// Takes a value apart before the lock is taken: getters run here, and whatever cannot travel throws here.
import { blobCells } from '../memory/arena.js';
import { encodeKey, type Key } from '../memory/directory.js';
import { copyPacket } from '../values/encode.js';
import type { Packet } from '../values/format.js';
import { SERIALIZE, type Handle } from '../values/handles.js';
import { discard, pack } from '../values/attachments.js';
import type { TableRef } from './layout.js';

export interface NewTable {
  readonly length: number;
  readonly entries: [Key, Part][];
  address: number;
}

export type Part = Packet | NewTable | TableRef;

/** What storing a value takes. Plain objects and arrays become new tables, once each however often they occur. */
export class WritePlan {
  readonly top: Part;
  readonly tables = new Map<object, NewTable>();
  /** Tables of the same arena that the value refers to. */
  readonly references: TableRef[] = [];
  readonly packets: Packet[] = [];
  cells = 0;
  readonly #referenceOf: (value: object) => TableRef | undefined;

  constructor(value: unknown, referenceOf: (value: object) => TableRef | undefined) {
    this.#referenceOf = referenceOf;
    try {
      this.top = this.#part(value);
      // The map grows while it is walked, so nesting of any depth needs no recursion.
      for (const [source, { entries }] of this.tables) {
        for (const [name, item] of Object.entries(source)) {
          const key = encodeKey(name);
          entries.push([key, this.#part(item)]);
          this.cells += 1 + blobCells(key.length);
        }
      }
    } catch (error) {
      discard(this.packets);
      throw error;
    }
  }

  #part(value: unknown): Part {
    if (typeof value === 'object' && value !== null) {
      const reference = this.#referenceOf(value);
      if (reference) {
        this.references.push(reference);
        return reference;
      }
      if (isPlain(value) && !(value as Handle)[SERIALIZE]) return this.tables.get(value) ?? this.#table(value);
    }
    const packet = copyPacket(pack(value));
    this.packets.push(packet);
    this.cells += blobCells(packet.length);
    return packet;
  }

  #table(source: object): NewTable {
    const table = { length: Array.isArray(source) ? source.length : -1, entries: [], address: 0 };
    this.tables.set(source, table);
    this.cells++;
    return table;
  }
}

export function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === Object.prototype || prototype === null;
}
