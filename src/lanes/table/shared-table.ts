import { createArenaMemory, type MemoryUsage } from '../memory/arena.js';
import { globalRegions, newRegion, type Region } from '../memory/region.js';
import { defineHandle } from '../values/handles.js';
import { isPlain } from './write-plan.js';
import { Table, type TableRef } from './layout.js';
import { snapshot } from './snapshot.js';
import { trees, TableTree, VIEW, type View, type Viewed } from './view.js';

export interface SharedTableOptions {
  /** For the table and all that is nested in it. The default is 16 MiB. */
  readonly maxBytes?: number;
}

/** The operations are functions of the class, so that a table can have any key, `size` included. */
export interface SharedTableConstructor {
  /**
   * An object that all threads can read and write. Plain objects and arrays stored in it are shared too.
   *
   *     const table = new SharedTable({ presses: 0 });
   *     SharedTable.update(table, 'presses', (n) => n + 1);
   */
  new <T extends object = Record<string, unknown>>(contents?: T, options?: SharedTableOptions): T;
  /** The table that every lane sees without being given it. */
  readonly global: Record<string, unknown>;
  size(table: object): number;
  /** In the order they were added. */
  keys(table: object): string[];
  /** Replaces a value by `change(value)` atomically, and returns it. `change` runs again if another thread was faster. */
  update<T extends object, K extends keyof T>(table: T, key: K, change: (value: T[K]) => T[K]): T[K];
  /** A deep, plain copy of one moment. */
  dump<T extends object>(table: T): T;
  /** Of the outermost table, with all that is nested in it. */
  usage(table: object): MemoryUsage;
}

function viewOf(table: object, operation: string): View {
  const view = (table as Viewed | undefined)?.[VIEW];
  if (!view) throw new TypeError(`SharedTable.${operation}() needs a SharedTable, or a table nested in one.`);
  return view;
}

function treeOf(region: Region): TableTree {
  return trees.findOrAdd(region.id, () => new TableTree(region));
}

defineHandle('SharedTable', ([region, ref]: [Region, TableRef]) => treeOf(region).proxy(ref));

let globalTable: object | undefined;

/** A table is used as the object that it holds. */
export type SharedTable<T extends object = Record<string, unknown>> = T;

export const SharedTable = class SharedTable {
  constructor(contents: object = {}, { maxBytes }: SharedTableOptions = {}) {
    if (typeof contents !== 'object' || contents === null || !isPlain(contents) || Array.isArray(contents)) {
      throw new TypeError('A SharedTable starts from a plain object. Put anything else under a key: { items: [] }.');
    }
    const table = new TableTree(newRegion(createArenaMemory('SharedTable', maxBytes))).root;
    viewOf(table, 'constructor').fill(contents instanceof SharedTable ? SharedTable.dump(contents) : contents);
    return table;
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    return (value as Viewed | undefined)?.[VIEW] !== undefined;
  }

  static get global(): object {
    return (globalTable ??= treeOf(globalRegions().globalTable).root);
  }

  static size(table: object): number {
    const { store, ref } = viewOf(table, 'size');
    return store.field(ref, Table.size);
  }

  static keys(table: object): string[] {
    const { store, ref } = viewOf(table, 'keys');
    return store.keys(ref);
  }

  static update(table: object, key: string | number, change: (value: unknown) => unknown): unknown {
    const view = viewOf(table, 'update');
    const name = String(key);
    if (view.ref.isArray && name === 'length') throw new TypeError('Update an array as a whole, through its parent.');
    for (;;) {
      const reading = view.store.read(view.ref, name);
      try {
        const value = change(view.present(reading));
        if (view.write(name, value, reading.version)) return value;
      } catch (error) {
        // The value that `change` was given may have been replaced, and even freed, under its hands.
        if (view.store.read(view.ref, name).version === reading.version) throw error;
      }
    }
  }

  static dump(table: object): object {
    const { store, ref } = viewOf(table, 'dump');
    return snapshot(store, ref);
  }

  static usage(table: object): MemoryUsage {
    return viewOf(table, 'usage').store.usage();
  }
} as unknown as SharedTableConstructor;
