// What a lane and the thread that started it tell each other.
import type { Commons } from '../memory/commons.js';
import type { Packet } from '../values/format.js';
import type { Backlog } from '../values/parcels.js';

export const MAX_UNREAD_REPORTS = 1024;

export interface Birth {
  readonly roster: Int32Array<SharedArrayBuffer>;
  readonly index: number;
  readonly name: string;
  readonly priority: number | undefined;
  readonly commons: Commons;
  readonly backlog: Backlog;

  readonly given: { readonly globals: Packet; readonly args: Packet; readonly brief: unknown };
}

export type FromLane =
  | { readonly type: 'backlog' }
  | { readonly type: 'progress' | 'done' | 'error'; readonly packet: Packet }
  | { readonly type: 'cancelled' };
