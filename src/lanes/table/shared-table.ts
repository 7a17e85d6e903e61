import { inspect } from 'node:util';
import { createArenaMemory, type MemoryUsage } from '../memory/arena.js';
import { sharedCommons } from '../memory/commons.js';
import { Identities, newRegion, type Region } from '../memory/identity.js';
import { defineHandle, TICKET, type Ticket } from '../values/handles.js';
import { discard } from '../values/parcels.js';
import { Blueprint, isPlain } from './blueprint.js';
import { Table, type TableRef } from './layout.js';
import { snapshot } from './snapshot.js';
import { arrayIndex, TableStore, type Reading } from './store.js';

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

const VIEW = Symbol('pinlane.view');
const families = new Identities<number, Family>();

/** An outermost table and those nested in it, as this thread knows them. */
class Family {
  readonly store: TableStore;
  readonly #proxies = new Identities<number, object>();

  constructor(readonly region: Region) {
    this.store = new TableStore(region.memory);
  }

  proxy(ref: TableRef): object {
    const known = this.#proxies.find(ref.stamp);
    if (known) return known;
    // `inspect` looks past the traps at the target.
    const target = ref.isArray ? new InspectableArray() : new Inspectable();
    return this.#proxies.add(ref.stamp, new Proxy(target, new View(this, ref)));
  }
}

function showContents(this: object): object {
  return (this as Viewed)[VIEW] ? SharedTable.dump(this) : {};
}

type Viewed = { [VIEW]?: View };
class Inspectable {}
class InspectableArray extends Array {}
for (const { prototype } of [Inspectable, InspectableArray])
  Object.assign(prototype, { [inspect.custom]: showContents });

class View implements ProxyHandler<object> {
  readonly store: TableStore;

  constructor(
    readonly family: Family,
    readonly ref: TableRef,
  ) {
    this.store = family.store;
  }

  present(reading: Reading): unknown {
    return reading.table ? this.family.proxy(reading.table) : reading.value;
  }

  write(name: string, value: unknown, version?: number): boolean {
    const blueprint = new Blueprint(value, (part) => {
      const view = (part as Viewed)[VIEW];
      return view?.family === this.family ? view.ref : undefined;
    });
    let written = false;
    try {
      return (written = this.store.write(this.ref, name, blueprint, version));
    } finally {
      if (!written) discard(blueprint.packets);
    }
  }

  /** As one value, so that what `contents` shares or cycles through stays that way. */
  fill(contents: object): void {
    const blueprint = new Blueprint(contents, () => undefined);
    try {
      this.store.fill(this.ref, blueprint);
    } catch (error) {
      discard(blueprint.packets);
      throw error;
    }
  }

  #isLength(name: string | symbol): boolean {
    return this.ref.isArray && name === 'length';
  }

  getPrototypeOf(): object {
    return this.ref.isArray ? Array.prototype : Object.prototype;
  }

  get(_: object, name: string | symbol, proxy: object): unknown {
    if (name === VIEW) return this;
    if (name === TICKET) return (): Ticket => ({ kind: 'SharedTable', state: [this.family.region, this.ref] });
    if (this.#isLength(name)) return this.store.field(this.ref, Table.length);
    const reading = typeof name === 'string' && this.store.read(this.ref, name);
    return reading && reading.version !== 0 ? this.present(reading) : Reflect.get(this.getPrototypeOf(), name, proxy);
  }

  set(_: object, name: string | symbol, value: unknown): boolean {
    if (typeof name === 'symbol') throw new TypeError('A symbol cannot be a key of a SharedTable: use a string.');
    if (this.#isLength(name)) this.store.resize(this.ref, value as number);
    else this.write(name, value);
    return true;
  }

  has(_: object, name: string | symbol): boolean {
    return name in this.getPrototypeOf() || (typeof name === 'string' && this.store.has(this.ref, name));
  }

  deleteProperty(_: object, name: string | symbol): boolean {
    if (typeof name === 'string') this.store.delete(this.ref, name);
    return !this.#isLength(name);
  }

  ownKeys(): string[] {
    const keys = this.store.keys(this.ref);
    if (!this.ref.isArray) return keys;
    return [...keys.sort((a, b) => (arrayIndex(a) >>> 0) - (arrayIndex(b) >>> 0)), 'length'];
  }

  getOwnPropertyDescriptor(_: object, name: string | symbol): PropertyDescriptor | undefined {
    if (this.#isLength(name)) return { value: this.store.field(this.ref, Table.length), writable: true };
    const reading = typeof name === 'string' && this.store.read(this.ref, name);
    if (!reading || reading.version === 0) return undefined;
    return { value: this.present(reading), writable: true, enumerable: true, configurable: true };
  }

  defineProperty(target: object, name: string | symbol, descriptor: PropertyDescriptor): boolean {
    const { writable, enumerable, configurable } = descriptor;
    if (!('value' in descriptor) || [writable, enumerable, configurable].includes(false)) {
      throw new TypeError(`A SharedTable holds plain values only: assign to "${String(name)}" instead of defining it.`);
    }
    return this.set(target, name, descriptor.value);
  }

  preventExtensions(): boolean {
    throw new TypeError('A SharedTable cannot be frozen or sealed. Freeze a copy made with SharedTable.dump().');
  }

  setPrototypeOf(): boolean {
    return false;
  }
}

function viewOf(table: object, operation: string): View {
  const view = (table as Viewed | undefined)?.[VIEW];
  if (!view) throw new TypeError(`SharedTable.${operation}() needs a SharedTable, or a table nested in one.`);
  return view;
}

function open(region: Region, ref?: TableRef): object {
  const family = families.find(region.id) ?? families.add(region.id, new Family(region));
  return family.proxy(ref ?? family.store.root());
}

defineHandle('SharedTable', ([region, ref]: [Region, TableRef]) => open(region, ref));

let globalTable: object | undefined;

export const SharedTable = class SharedTable {
  constructor(contents: object = {}, { maxBytes }: SharedTableOptions = {}) {
    if (typeof contents !== 'object' || contents === null || !isPlain(contents) || Array.isArray(contents)) {
      throw new TypeError('A SharedTable starts from a plain object. Put anything else under a key: { items: [] }.');
    }
    const table = open(newRegion(createArenaMemory('SharedTable', maxBytes)));
    viewOf(table, 'constructor').fill(contents instanceof SharedTable ? SharedTable.dump(contents) : contents);
    return table;
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    return (value as Viewed | undefined)?.[VIEW] !== undefined;
  }

  static get global(): object {
    return (globalTable ??= open(sharedCommons().globalTable));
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
      const value = change(view.present(reading));
      if (view.write(name, value, reading.version)) return value;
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
