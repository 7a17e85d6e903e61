import { BATCH, readAvailable, type DecoderSettings, type EdgeDecoder, type Progress } from '../decoder.js';
import type { Edge, Level } from '../driver.js';
import { kernelNowMs } from '../system/kernel-clock.js';
import { EVENT_RISING_EDGE, LINE_EVENT } from './cdev-abi.js';
import { readLine } from './cdev-calls.js';

/**
 * The kernel numbers a line's events from 1 and drops the oldest when its buffer is full. So a gap in the numbers
 * is exactly what was lost, and the last event always has the line's level.
 */
export class CdevDecoder implements EdgeDecoder {
  private readonly buffer = Buffer.alloc(BATCH * LINE_EVENT.size);
  private readonly view = new DataView(this.buffer.buffer, this.buffer.byteOffset);
  private count: number;
  private level: Level;

  constructor(
    private readonly fd: number,
    private readonly settings: DecoderSettings,
    progress: Progress,
  ) {
    this.count = progress.count;
    this.level = progress.level;
  }

  read(): Edge[] {
    const size = readAvailable(this.fd, this.buffer);
    if (size === undefined) return this.catchUp();
    const { view } = this;
    const edges: Edge[] = [];
    for (let at = 0; at < size; at += LINE_EVENT.size) {
      const level = view.getUint32(at + LINE_EVENT.id, true) === EVENT_RISING_EDGE ? 1 : 0;
      // The numbers wrap at 32 bits.
      const step = (view.getUint32(at + LINE_EVENT.line_seqno, true) - this.count) | 0;
      // `catchUp` was ahead of this event.
      if (step <= 0 && level === this.level) continue;
      const low = view.getUint32(at + LINE_EVENT.timestamp_ns, true);
      const timestampNs = view.getUint32(at + LINE_EVENT.timestamp_ns + 4, true) * 2 ** 32 + low;
      edges.push({ level, timeMs: timestampNs / 1e6 + this.settings.clockOffsetMs, lost: Math.max(step - 1, 0) });
      this.count += step;
      this.level = level;
    }
    return edges;
  }

  /** Nothing is queued, but a decoder before this one may have died with an event in hand. */
  private catchUp(): Edge[] {
    const level = readLine(this.fd);
    if (level === this.level) return [];
    this.level = level;
    this.count++;
    return [{ level, timeMs: kernelNowMs() + this.settings.clockOffsetMs, lost: 0 }];
  }
}
