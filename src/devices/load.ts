import type { Cause, OffRequests } from '../safety/off-requests.js';
import type { Latch } from '../sched/index.js';

/** An "on" that is due to end. Any later switching takes over from it. */
export interface Hold {
  /** Fires when its time is up, or it is released or taken over. */
  readonly ended: Latch;
  /** Switches the output off, unless the hold has ended. */
  release(): void;
}

/** A device that switches something that must not be left on. Rules and scripts keep track of what they do to one. */
export interface Load {
  readonly name: string;
  readonly value: number;
  /** Why it was last switched. */
  readonly cause: Cause | undefined;
  readonly offRequests: OffRequests;
  set(on: boolean): void;
}

export function isLoad<T extends object>(device: T | undefined): device is T & Load {
  return device !== undefined && 'offRequests' in device;
}
