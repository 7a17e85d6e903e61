import { BATCH, readAvailable, type DecoderSettings, type EdgeDecoder, type Progress } from '../decoder.js';
import type { Edge, Level } from '../driver.js';
import { kernelNowMs } from '../system/kernel-clock.js';
import { EV_KEY, EV_SYN, eventLayout, SYN_DROPPED, type EventLayout } from './evdev-abi.js';
import { readKey } from './key-state.js';

export interface EvdevSettings extends DecoderSettings {
  readonly code: number;
  readonly activeLow: boolean;
}

const KEY_REPEAT = 2;

/** Picks one key's changes from a device's events. They carry no numbers, so `lost` is a lower bound. */
export class EvdevDecoder implements EdgeDecoder {
  private readonly buffer: Buffer;
  private level: Level;

  constructor(
    private readonly fd: number,
    private readonly settings: EvdevSettings,
    progress: Progress,
    private readonly layout: EventLayout = eventLayout(),
  ) {
    this.buffer = Buffer.alloc(BATCH * layout.size);
    this.level = progress.level;
  }

  read(): Edge[] {
    const { buffer, layout, settings } = this;
    const size = readAvailable(this.fd, buffer);
    if (size === undefined) return this.catchUp(0);
    const edges: Edge[] = [];
    for (let at = 0; at < size; at += layout.size) {
      const type = buffer.readUInt16LE(at + layout.type);
      const code = buffer.readUInt16LE(at + layout.code);
      const value = buffer.readInt32LE(at + layout.value);
      // The kernel's buffer ran over. The state that it has now is newer than the rest of this batch.
      if (type === EV_SYN && code === SYN_DROPPED) return [...edges, ...this.catchUp(1)];
      if (type !== EV_KEY || code !== settings.code || value === KEY_REPEAT) continue;
      const seconds = buffer.readUInt32LE(at + layout.input_event_sec);
      const timeMs = seconds * 1000 + buffer.readUInt32LE(at + layout.input_event_usec) / 1000;
      const pressed = value !== 0;
      this.level = pressed === settings.activeLow ? 0 : 1;
      edges.push({ level: this.level, timeMs: timeMs + settings.clockOffsetMs, lost: 0 });
    }
    return edges;
  }

  private catchUp(lost: number): Edge[] {
    const level = readKey(this.fd, this.settings);
    if (level === this.level && lost === 0) return [];
    this.level = level;
    return [{ level, timeMs: kernelNowMs() + this.settings.clockOffsetMs, lost }];
  }
}
