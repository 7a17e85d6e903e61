// Keys in an arena. One hash table of fixed size serves all of the arena's owners, so nothing is ever rehashed, and
// each owner lists its entries in the order they were added.
import { LimitError } from '../errors.js';
import { encode, copyPacket } from '../values/encode.js';
import type { Packet } from '../values/format.js';
import { BUCKETS, type Arena } from './arena.js';

/** Words of a record that owns entries. The others are the owner's own. */
export const Directory = { first: 1, last: 2, size: 3 } as const;
/** `value` and `version` are the owner's. */
export const KeyEntry = { chain: 0, hash: 1, owner: 2, key: 3, value: 4, previous: 5, next: 6, version: 7 } as const;

const MAX_KEY_LENGTH = 1024;
const REMEMBERED_KEYS = 512;

export interface Key extends Packet {
  readonly hash: number;
}

const remembered = new Map<unknown, Key>();
const last: { key: unknown; encoded: Key | undefined } = { key: undefined, encoded: undefined };

export function encodeKey(key: string | number | boolean): Key {
  if (key !== last.key || !last.encoded) {
    last.encoded = remembered.get(key) ?? encodeNewKey(key);
    last.key = key;
  }
  return last.encoded;
}

function encodeNewKey(key: unknown): Key {
  if (!['string', 'number', 'boolean'].includes(typeof key) || Number.isNaN(key)) {
    const shown =
      key === null || key === undefined || Number.isNaN(key) ? String(key) : `a value of type ${typeof key}`;
    throw new TypeError(`A key must be a string, a number or a boolean, not ${shown}.`);
  }
  if (typeof key === 'string' && key.length > MAX_KEY_LENGTH) {
    throw new LimitError(`A key may have ${MAX_KEY_LENGTH} characters, and this one has ${key.length}. Shorten it.`);
  }
  const { words, length } = copyPacket(encode(key === 0 ? 0 : key));
  let hash = 0;
  for (const word of words) {
    hash = Math.imul(hash ^ word, 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  if (remembered.size === REMEMBERED_KEYS) remembered.clear();
  const encoded = { words, length, hash: (hash ^ (hash >>> 16)) & 0x3fffffff };
  remembered.set(key, encoded);
  return encoded;
}

function bucket(arena: Arena, owner: number, hash: number): number {
  return BUCKETS + ((hash + (Math.imul(owner, 0x9e3779b1) >>> 9)) & (arena.buckets - 1));
}

export function findEntry(arena: Arena, owner: number, key: Key): number {
  const { words } = arena;
  for (let entry = words[bucket(arena, owner, key.hash)]!; entry !== 0; entry = words[entry + KeyEntry.chain]!) {
    if (words[entry + KeyEntry.hash] !== key.hash || words[entry + KeyEntry.owner] !== owner) continue;
    if (arena.holds(words[entry + KeyEntry.key]!, key)) return entry;
  }
  return 0;
}

export function addEntry(arena: Arena, owner: number, key: Key): number {
  const { words } = arena;
  const entry = arena.allocateRecord();
  const head = bucket(arena, owner, key.hash);
  const last = words[owner + Directory.last]!;
  words[entry + KeyEntry.chain] = words[head]!;
  words[entry + KeyEntry.hash] = key.hash;
  words[entry + KeyEntry.owner] = owner;
  words[entry + KeyEntry.key] = arena.store(key);
  words[entry + KeyEntry.previous] = last;
  arena.set(head, entry);
  arena.set(last === 0 ? owner + Directory.first : last + KeyEntry.next, entry);
  arena.set(owner + Directory.last, entry);
  arena.set(owner + Directory.size, words[owner + Directory.size]! + 1);
  return entry;
}

/** The caller frees the value. */
export function removeEntry(arena: Arena, entry: number): void {
  const { words } = arena;
  const owner = words[entry + KeyEntry.owner]!;
  const previous = words[entry + KeyEntry.previous]!;
  const next = words[entry + KeyEntry.next]!;
  let link = bucket(arena, owner, words[entry + KeyEntry.hash]!);
  while (words[link] !== entry) link = words[link]! + KeyEntry.chain;
  arena.set(link, words[entry + KeyEntry.chain]!);
  arena.set(previous === 0 ? owner + Directory.first : previous + KeyEntry.next, next);
  arena.set(next === 0 ? owner + Directory.last : next + KeyEntry.previous, previous);
  arena.set(owner + Directory.size, words[owner + Directory.size]! - 1);
  arena.freeBlob(words[entry + KeyEntry.key]!);
  arena.freeRecord(entry);
}

export function entriesOf({ words }: Arena, owner: number): number[] {
  const entries: number[] = [];
  for (let entry = words[owner + Directory.first]!; entry !== 0; entry = words[entry + KeyEntry.next]!)
    entries.push(entry);
  return entries;
}
