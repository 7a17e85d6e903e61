import { KilledError } from '../../sched/tasks/join.js';
import { ClosedError } from '../../sync/pipe.js';
import { CancelledError, LimitError } from '../errors.js';
import { CONSTANTS, float, floatHalves, Scratch, Tag, TAG_BITS, VIEWS, type Packet } from './format.js';
import { deserializeHandle, type SerializedHandle } from './handles.js';

const SHORT_STRING = 12;
const shortStrings = new Array<string>(256).fill('');
const shortWords = new Int32Array(256 * 3);

const STANDARD_ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
const ERRORS = new Map<string, new (message: string) => Error>([
  ...STANDARD_ERRORS.map((type) => [type.name, type] as const),
  ...Object.entries({ LimitError, CancelledError, ClosedError, KilledError }),
]);

/** Assigning to `__proto__` would change the prototype. */
export function setOwn(target: object, key: string, value: unknown): void {
  if (key !== '__proto__') (target as Record<string, unknown>)[key] = value;
  else Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Encoded values are copied here from shared memory, and decoded once the lock is released. */
class Decoder extends Scratch {
  #at = 0;
  #seen: unknown[] | undefined;
  #attachments: readonly unknown[] | undefined;

  /** Decodes the value that starts at word `start`. */
  run(start: number, attachments?: readonly unknown[]): unknown {
    if (this.words[start + 1] === Tag.float) return this.#loneNumber(start + 2);
    this.#at = start + 1;
    this.#attachments = attachments;
    try {
      return this.#item();
    } finally {
      this.#seen = this.#attachments = undefined;
    }
  }

  #loneNumber(at: number): number {
    floatHalves[0] = this.words[at]!;
    floatHalves[1] = this.words[at + 1]!;
    const value = float[0]!;
    // So that V8 keeps whole numbers as such, and unboxed.
    return Object.is(value | 0, value) ? value | 0 : value;
  }

  #item(): unknown {
    const word = this.words[this.#at++]!;
    const tag = word & ((1 << TAG_BITS) - 1);
    const count = word >>> TAG_BITS;
    switch (tag) {
      case Tag.integer:
        return this.words[this.#at++];
      case Tag.float:
        floatHalves[0] = this.words[this.#at++]!;
        floatHalves[1] = this.words[this.#at++]!;
        return float[0];
      case Tag.constant:
        return CONSTANTS[count];
      case Tag.latin1:
        return this.#latin1(count);
      case Tag.object:
        return this.#properties(this.#remember({}), count);
      case Tag.array:
        return this.#list(this.#remember([]), count);
      default:
        return this.#rareItem(tag, count);
    }
  }

  #rareItem(tag: number, count: number): unknown {
    switch (tag) {
      case Tag.utf16: {
        const start = this.#skipBytes(count * 2);
        return this.bytes.toString('utf16le', start, start + count * 2);
      }
      case Tag.bigint:
        return BigInt(`0x${this.#item() as string}`) * (count ? -1n : 1n);
      case Tag.backReference:
        return this.#seen![count];
      case Tag.sparseArray:
        return Object.assign(this.#properties(this.#remember([]), count), { length: this.#item() });
      case Tag.map: {
        const map = this.#remember(new Map<unknown, unknown>());
        for (let i = 0; i < count; i += 2) map.set(this.#item(), this.#item());
        return map;
      }
      case Tag.set: {
        const set = this.#remember(new Set<unknown>());
        for (let i = 0; i < count; i++) set.add(this.#item());
        return set;
      }
      case Tag.date:
        return this.#remember(new Date(this.#item() as number));
      case Tag.regExp:
        return this.#remember(new RegExp(this.#item() as string, this.#item() as string));
      case Tag.boxed:
        return this.#remember<unknown>(Object(this.#item()));
      case Tag.error:
        return this.#error(count);
      case Tag.arrayBuffer: {
        const start = this.#skipBytes(count);
        return this.#remember(this.words.buffer.slice(start, start + count));
      }
      case Tag.view:
        return this.#view(VIEWS[count]!);
      case Tag.handle:
        return this.#remember(deserializeHandle(this.#attachments![count] as SerializedHandle));
      default:
        // A stored value may be read many times, and each reader gets a copy.
        return this.#remember(structuredClone(this.#attachments![count]));
    }
  }

  #remember<T>(object: T): T {
    (this.#seen ??= []).push(object);
    return object;
  }

  #skipBytes(count: number): number {
    const start = this.#at * 4;
    this.#at += (count + 3) >>> 2;
    return start;
  }

  #latin1(length: number): string {
    const start = this.#skipBytes(length);
    if (length > SHORT_STRING) return this.bytes.toString('latin1', start, start + length);
    if (length === 0) return '';
    // Mostly property names. A string that was met before is one that V8 has already looked up.
    const { words } = this;
    const first = words[start >> 2]!;
    const second = length > 4 ? words[(start >> 2) + 1]! : 0;
    const third = length > 8 ? words[(start >> 2) + 2]! : 0;
    const place = Math.imul(first ^ Math.imul(second, 31) ^ third, 0x9e3779b1) >>> 24;
    const at = place * 3;
    const known = shortStrings[place]!;
    const sameWords = shortWords[at] === first && shortWords[at + 1] === second && shortWords[at + 2] === third;
    if (sameWords && known.length === length) return known;
    let text = '';
    for (let i = 0; i < length; i++) text += String.fromCharCode(this.bytes[start + i]!);
    shortWords[at] = first;
    shortWords[at + 1] = second;
    shortWords[at + 2] = third;
    shortStrings[place] = text;
    return text;
  }

  #properties<T extends object>(target: T, count: number): T {
    for (let i = 0; i < count; i++) setOwn(target, this.#item() as string, this.#item());
    return target;
  }

  #list(target: unknown[], count: number): unknown[] {
    for (let i = 0; i < count; i++) target.push(this.#item());
    return target;
  }

  #view(type: (typeof VIEWS)[number]): unknown {
    const position = (this.#seen ??= []).push(undefined) - 1;
    const buffer = this.#item() as ArrayBuffer;
    const view = type === Buffer ? Buffer.from(buffer) : new (type as Uint8ArrayConstructor)(buffer);
    return (this.#seen[position] = view);
  }

  #error(count: number): Error {
    const [name, message, stack] = this.#list([], 3) as [string, string, string];
    const error = this.#remember(new (ERRORS.get(name) ?? Error)(message));
    const hide = (key: string, value: unknown): unknown =>
      Object.defineProperty(error, key, { value, writable: true, configurable: true });
    if (error.name !== name) hide('name', name);
    error.stack = stack;
    for (let i = 0; i < count; i++) {
      const key = this.#item() as string;
      if (key === 'cause' || key === 'errors') hide(key, this.#item());
      else setOwn(error, key, this.#item());
    }
    return error;
  }
}

export const decoder = new Decoder();

/** For a packet that came with its attachments. */
export function decode({ words, length, attachments }: Packet): unknown {
  decoder.reserve(length);
  decoder.words.set(words.subarray(0, length));
  const value = decoder.run(0, attachments);
  decoder.shrink();
  return value;
}
