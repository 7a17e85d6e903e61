// Mark and sweep for nested tables, which may be shared by several keys and may form cycles.
//
// A table that was removed from its parent is not freed at once, because a thread may be between `t.a` and `.b`. It
// is spared while a thread holds it among those it was given lately, or uses it between one collection and the next.
// When memory runs short those claims are given up, the weakest first.
import type { Arena } from '../memory/arena.js';
import { KeyEntry, removeEntry } from '../memory/directory.js';
import { MAX_THREADS } from '../threads/roster.js';
import { Header, Table, TOUCHED } from './layout.js';

const MIN_GROWTH_CELLS = 16_384;

/** Marks what `pending` leads to, and returns its size in cells. Marks need no journal: each epoch makes its own. */
function mark(arena: Arena, pending: number[]): number {
  const { words } = arena;
  const epoch = words[Header.epoch]!;
  let cells = 0;
  for (let table = pending.pop(); table; table = pending.pop()) {
    if (words[table + Table.markedIn] === epoch) continue;
    words[table + Table.markedIn] = epoch;
    cells++;
    for (let entry = words[table + Table.first]!; entry !== 0; entry = words[entry + KeyEntry.next]!) {
      const value = words[entry + KeyEntry.value]!;
      if (value < 0) pending.push(-value);
      cells += 1 + arena.cellsOf(words[entry + KeyEntry.key]!) + (value < 0 ? 0 : arena.cellsOf(value));
    }
  }
  return cells;
}

/** Starts a new epoch. */
export function markReachable(arena: Arena): number {
  arena.words[Header.epoch]!++;
  return mark(arena, [arena.words[Header.root]!]);
}

/** Frees an entry's value, short of a nested table. */
export function dropValue(arena: Arena, value: number): void {
  if (value > 0) arena.freeBlob(value);
  else arena.words[Header.mayHaveGarbage] = 1;
}

export function dropEntry(arena: Arena, entry: number): void {
  dropValue(arena, arena.words[entry + KeyEntry.value]!);
  removeEntry(arena, entry);
}

/** Throws if there is no room for `cells` more. Commits as it goes. `inUse` are tables that the caller needs. */
export function makeRoom(arena: Arena, cells: number, inUse: readonly number[]): void {
  const { words } = arena;
  const isShort = (): boolean => cells > arena.freeCells && words[Header.mayHaveGarbage] !== 0;
  const isDue = arena.usedCells > Math.max(words[Header.collectAtCells]!, MIN_GROWTH_CELLS);
  if (isShort()) collect(arena, inUse, TOUCHED);
  else if (isDue && words[Header.mayHaveGarbage] !== 0) collect(arena, inUse, ~0);
  if (isShort()) collect(arena, inUse, 0);
  if (isShort()) {
    words.fill(0, Header.latest, Header.latest + MAX_THREADS);
    collect(arena, inUse, 0);
  }
  if (cells > arena.freeCells) throw arena.fullError(cells, 'Delete keys');
}

/** Spares the tables whose `claims` have one of the bits of `honoured`. */
function collect(arena: Arena, inUse: readonly number[], honoured: number): void {
  const { words } = arena;
  const reachable = markReachable(arena);
  const claimed = [...inUse, ...words.slice(Header.latest, Header.latest + MAX_THREADS).filter((table) => table !== 0)];
  for (let table = words[Header.tables]!; table !== 0; table = words[table + Table.nextTable]!) {
    if (words[table + Table.claims]! & honoured) claimed.push(table);
    words[table + Table.claims]! &= ~TOUCHED;
  }
  const spared = mark(arena, claimed);
  const isGarbage = (table: number): boolean => words[table + Table.markedIn] !== words[Header.epoch];

  // All references are cut off before anything is freed, so a sweep that is killed halfway leaves no half-freed table in reach.
  for (let table = words[Header.tables]!; table !== 0; table = words[table + Table.nextTable]!) {
    if (isGarbage(table)) words[table + Table.stamp] = 0;
  }
  let link: number = Header.tables;
  for (let table = words[link]; table; table = words[link]) {
    if (!isGarbage(table)) {
      link = table + Table.nextTable;
      continue;
    }
    while (words[table + Table.first] !== 0) {
      dropEntry(arena, words[table + Table.first]!);
      arena.commit();
    }
    arena.set(link, words[table + Table.nextTable]!);
    arena.freeRecord(table);
    arena.commit();
  }
  words[Header.mayHaveGarbage] = spared > 0 ? 1 : 0;
  words[Header.collectAtCells] = arena.usedCells + Math.max(reachable, MIN_GROWTH_CELLS);
}
