// What the main thread and the input lane say to each other. An `id` names one attachment, and is never used again.
import type { Progress } from '../../../hw/decoder.js';
import type { DescriptorFeed, Level } from '../../../hw/driver.js';

export interface ReadRequest extends Pick<DescriptorFeed, 'fd' | 'decoder'> {
  readonly type: 'read';
  readonly id: number;
  /** Set if another lane has read the descriptor before. */
  readonly resumeAt?: Progress;
}

/** The lane answers each with a receipt, once it is in effect. */
export type LaneRequest = ReadRequest | { readonly type: 'stop'; readonly id: number };

/** An edge is plain numbers, which are the quickest to copy. */
export type LaneMessage =
  | [id: number, level: Level, timeMs: number, lost: number]
  | { readonly id: number; readonly key: string }
  | { readonly id: number; readonly fault: string };
