import type { Board } from '../boards/board.js';
import type { Ledger } from './ledger.js';

/** What every back end needs of the machine that it runs on. */
export interface Machine {
  readonly board: Board;
  /** Stands before `/sys` and `/dev`: empty, unless a folder of files plays the kernel. */
  readonly root: string;
  readonly now: () => number;
  readonly ledger: Ledger;
  /** How long udev may take to hand over a file. */
  readonly permissionWaitMs: number;
  /** Work that a `close` has begun and that must end before the process does. */
  finishLater(work: Promise<void>): void;
}

/** Something that one device at most may use, found but not yet touched. */
export interface Target {
  /** As a user would write it. */
  readonly where: string;
  /** Other processes may use it at the same time. */
  readonly shared?: boolean;
}
