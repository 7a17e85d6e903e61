// What a lane and the thread that started it tell each other.
import type { GlobalRegions } from '../memory/region.js';
import type { Packet } from '../values/format.js';
import type { Backlog } from '../values/attachments.js';

export const MAX_UNREAD_REPORTS = 1024;

export interface StartData {
  readonly roster: Int32Array<SharedArrayBuffer>;
  readonly index: number;
  readonly name: string;
  readonly priority: number | undefined;
  readonly regions: GlobalRegions;
  readonly backlog: Backlog;
  readonly inputs: { readonly globals: Packet; readonly args: Packet; readonly entryData: unknown };
}

export type FromLane =
  | { readonly type: 'backlog' }
  | { readonly type: 'progress' | 'done' | 'error'; readonly packet: Packet }
  | { readonly type: 'cancelled' };
