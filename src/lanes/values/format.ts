// A value travels as 32-bit words. Word 0 is the id of its attachments, or 0. Each item then starts
// with a word that has a tag in its low bits and a count or an index above them.

export const TAG_BITS = 5;
export const MAX_VALUE_BYTES = 64 * 1024 * 1024;
export const MAX_DEPTH = 1500;

export const Tag = {
  constant: 0,
  integer: 1,
  float: 2,
  latin1: 3,
  utf16: 4,
  bigint: 5,
  /** An object that came earlier in this value, by its position among the objects. */
  backReference: 6,
  object: 7,
  array: 8,
  sparseArray: 9,
  map: 10,
  set: 11,
  date: 12,
  regExp: 13,
  boxed: 14,
  error: 15,
  arrayBuffer: 16,
  view: 17,
  handle: 18,
  native: 19,
} as const;

export const CONSTANTS = [undefined, null, false, true] as const;

/** Subclasses come before their parents. */
export const VIEWS = [
  Buffer,
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
] as const;

/** The first `length` words are one encoded value. */
export interface Packet {
  readonly words: Int32Array;
  readonly length: number;
  /** What words cannot hold: handles, shared buffers and Node's own objects. */
  readonly attachments?: readonly unknown[] | undefined;
}

const RESTING_WORDS = 4096;

/** Room for one value at a time, seen as words and as bytes. */
export class Scratch {
  words = new Int32Array(RESTING_WORDS);
  bytes = Buffer.from(this.words.buffer);

  /** Keeps the first `kept` words. */
  reserve(words: number, kept = 0): void {
    if (words > this.words.length) this.#grow(words, kept);
  }

  #grow(words: number, kept: number): void {
    // The encoder checks its limit only when it has to grow. A dump or a batch of many values goes beyond that.
    const most = words * 4 > MAX_VALUE_BYTES ? words * 1.25 : MAX_VALUE_BYTES / 4;
    this.#resize(Math.max(words, Math.min(kept * 2, Math.floor(most))), kept);
  }

  /** So that one huge value does not cost its memory for ever. */
  shrink(): void {
    if (this.words.length > RESTING_WORDS * 64) this.#resize(RESTING_WORDS, 0);
  }

  #resize(length: number, kept: number): void {
    const words = new Int32Array(length);
    words.set(this.words.subarray(0, kept));
    this.words = words;
    this.bytes = Buffer.from(words.buffer);
  }
}

/** A double and its two halves. */
export const float = new Float64Array(1);
export const floatHalves = new Int32Array(float.buffer);
