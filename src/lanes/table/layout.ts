// How tables lie in an arena. An entry's value is the address of a blob, or minus the address of a nested table.
import { HEADER } from '../memory/arena.js';
import { Directory } from '../memory/directory.js';

export const Header = {
  root: HEADER,
  /** The list of all tables, reachable or not. */
  tables: HEADER + 1,
  lastStamp: HEADER + 2,
  epoch: HEADER + 3,
  /** Set when some table may have become unreachable. */
  mayHaveGarbage: HEADER + 4,
  collectAtCells: HEADER + 5,
  /** A word for each thread: the table that it was given last. */
  latest: HEADER + 8,
} as const;

/**
 * `stamp` is negative, which no other cell's first word is, so a reference can tell that its table is gone.
 * `length` is -1 unless the table is an array. `claims` is TOUCHED, plus HELD for each thread that holds it.
 */
export const Table = { ...Directory, stamp: 0, nextTable: 4, markedIn: 5, length: 6, claims: 7 } as const;
export const TOUCHED = 1;
export const HELD = 2;

export interface TableRef {
  readonly address: number;
  readonly stamp: number;
  readonly isArray: boolean;
}
