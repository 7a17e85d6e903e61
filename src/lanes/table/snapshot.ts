import { entriesOf, KeyEntry } from '../memory/directory.js';
import { decoder, setOwn } from '../values/decode.js';
import { unpack } from '../values/attachments.js';
import { Table, type TableRef } from './layout.js';
import type { TableStore } from './store.js';

/** A plain copy of a table and all that is nested in it, as they were at one moment. */
export function snapshot(store: TableStore, ref: TableRef): object {
  const { arena } = store;
  const { words } = arena;
  const copies = new Map<number, object>();
  /** Numbers are positions in the decoder. */
  const fields: [target: object, name: number, value: number | object][] = [];

  function copyOf(table: number): object {
    const length = words[table + Table.length]!;
    if (!copies.has(table)) copies.set(table, length < 0 ? {} : new Array(length));
    return copies.get(table)!;
  }

  const top = store.visit(ref, (address) => {
    const copy = copyOf(address);
    let end = 0;
    for (const [table, target] of copies) {
      for (const entry of entriesOf(arena, table)) {
        const value = words[entry + KeyEntry.value]!;
        const name = end;
        end = arena.load(words[entry + KeyEntry.key]!, decoder, end);
        fields.push([target, name, value < 0 ? copyOf(-value) : end]);
        if (value > 0) end = arena.load(value, decoder, end);
      }
    }
    return copy;
  });
  for (const [target, name, value] of fields) {
    setOwn(target, unpack(name) as string, typeof value === 'number' ? unpack(value) : value);
  }
  return top;
}
