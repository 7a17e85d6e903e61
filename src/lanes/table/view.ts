// The proxy through which a thread sees a table.
import { inspect } from 'node:util';
import { WeakCache, type Region } from '../memory/region.js';
import { SERIALIZE, type SerializedHandle } from '../values/handles.js';
import { discard } from '../values/attachments.js';
import { WritePlan } from './write-plan.js';
import { Table, type TableRef } from './layout.js';
import { snapshot } from './snapshot.js';
import { arrayIndex, TableStore, type Reading } from './store.js';

export const VIEW = Symbol('pinlane.view');

/** Not weak references: those are let go only between turns of the event loop, which a busy lane never has. */
const HELD_TABLES = 256;

/** By their region's id, once they have travelled. */
export const trees = new WeakCache<number, TableTree>();

/** An outermost table and those nested in it, as this thread knows them. */
export class TableTree {
  readonly store: TableStore;
  readonly root: object;
  readonly #rootStamp: number;
  /** The nested tables that this thread was given last, by their stamp. */
  readonly #held = new Map<number, Viewed>();

  constructor(readonly region: Region) {
    this.store = new TableStore(region.memory);
    const ref = this.store.root();
    this.#rootStamp = ref.stamp;
    this.root = this.#newProxy(ref);
  }

  proxy(ref: TableRef): object {
    const known = ref.stamp === this.#rootStamp ? this.root : this.#held.get(ref.stamp);
    if (known) return known;
    const [oldest] = this.#held.size === HELD_TABLES ? this.#held.values() : [];
    const dropped = oldest?.[VIEW]!.ref;
    if (dropped) this.#held.delete(dropped.stamp);
    this.store.hold(ref, dropped);
    const proxy = this.#newProxy(ref);
    this.#held.set(ref.stamp, proxy);
    return proxy;
  }

  serialize(ref: TableRef): SerializedHandle {
    trees.add(this.region.id, this);
    return { kind: 'SharedTable', state: [this.region, ref] };
  }

  #newProxy(ref: TableRef): object {
    // `inspect` looks past the traps at the target.
    return new Proxy(ref.isArray ? new InspectableArray() : new Inspectable(), new View(this, ref));
  }
}

function showContents(this: object): object {
  const view = (this as Viewed)[VIEW];
  return view ? snapshot(view.store, view.ref) : {};
}

export type Viewed = { [VIEW]?: View };
class Inspectable {}
class InspectableArray extends Array {}
Object.assign(Inspectable.prototype, { [inspect.custom]: showContents });
Object.assign(InspectableArray.prototype, { [inspect.custom]: showContents });

export class View implements ProxyHandler<object> {
  readonly store: TableStore;

  constructor(
    readonly tree: TableTree,
    readonly ref: TableRef,
  ) {
    this.store = tree.store;
  }

  present(reading: Reading): unknown {
    return reading.table ? this.tree.proxy(reading.table) : reading.value;
  }

  write(name: string, value: unknown, version?: number): boolean {
    const plan = new WritePlan(value, (part) => {
      const view = (part as Viewed)[VIEW];
      return view?.tree === this.tree ? view.ref : undefined;
    });
    let written = false;
    try {
      written = this.store.write(this.ref, name, plan, version);
      return written;
    } finally {
      if (!written) discard(plan.packets);
    }
  }

  /** As one value, so that what `contents` shares or cycles through stays that way. */
  fill(contents: object): void {
    const plan = new WritePlan(contents, () => undefined);
    try {
      this.store.fill(this.ref, plan);
    } catch (error) {
      discard(plan.packets);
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
    if (name === SERIALIZE) return (): SerializedHandle => this.tree.serialize(this.ref);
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
