// Turns a terminal's bytes into keys. It keeps no time, so how the bytes were split cannot matter.
import { StringDecoder } from 'node:string_decoder';

/** A character, or a name such as `enter`, `up`, `ctrl-a`, `alt-b` or `ctrl-left`. */
export type Key = string;

const ESCAPE = '\x1b';
const MAX_PARAMETERS = 16;
const CONTROLS: Readonly<Record<string, Key>> = {
  '\b': 'backspace',
  '\t': 'tab',
  '\n': 'enter',
  '\r': 'enter',
  '\x7f': 'backspace',
};
const BY_FINAL: Readonly<Record<string, Key>> = { A: 'up', B: 'down', C: 'right', D: 'left', H: 'home', F: 'end' };
const BY_NUMBER: Readonly<Record<string, Key>> = { 1: 'home', 3: 'delete', 4: 'end', 7: 'home', 8: 'end' };

export function isCharacter(key: Key): boolean {
  return key.length === 1 || key.codePointAt(0)! > 0xffff;
}

function plainKey(character: string): Key | undefined {
  if (!/\p{Cc}/u.test(character)) return character;
  const code = character.charCodeAt(0);
  return CONTROLS[character] ?? (code >= 1 && code <= 26 ? `ctrl-${String.fromCharCode(code + 96)}` : undefined);
}

export class KeyDecoder {
  readonly #utf8 = new StringDecoder('utf8');
  /** `function`: the Linux console sends F1 as ESC [ [ A. */
  #state: 'plain' | 'escape' | 'sequence' | 'function' = 'plain';
  #parameters = '';
  #afterReturn = false;
  #lastByte = 0;

  constructor(private readonly onKey: (key: Key) => void) {}

  push(byte: number): void {
    // The decoder is slow, and needed only in and right after a character of several bytes.
    const isPlain = byte < 0x80 && this.#lastByte < 0x80;
    this.#lastByte = byte;
    if (isPlain) return this.#character(String.fromCharCode(byte));
    for (const character of this.#utf8.write(Buffer.of(byte))) this.#character(character);
  }

  /** Forgets an Escape that has not been followed by anything, and tells whether there was one. */
  takeEscape(): boolean {
    if (this.#state !== 'escape') return false;
    this.#state = 'plain';
    return true;
  }

  #character(character: string): void {
    // Enter is CR LF, CR NUL, CR or LF, depending on the client.
    const secondHalf = this.#afterReturn && character === '\n';
    this.#afterReturn = character === '\r';
    if (secondHalf) return;

    const state = this.#state;
    this.#state = character === ESCAPE ? 'escape' : 'plain';
    const key = plainKey(character);
    if (key === undefined) return;
    if (state === 'escape' && (character === '[' || character === 'O')) {
      this.#state = 'sequence';
      this.#parameters = '';
    } else if (state === 'escape' && (key === 'backspace' || isCharacter(key))) {
      this.onKey(`alt-${key}`);
    } else if (state === 'plain' || !isCharacter(key)) {
      // A control key also ends a broken sequence, so that Enter and Ctrl-C always work.
      this.onKey(key);
    } else if (state === 'sequence') {
      this.#sequence(character);
    }
  }

  #sequence(character: string): void {
    if (character < '@') {
      this.#state = 'sequence';
      this.#parameters = (this.#parameters + character).slice(0, MAX_PARAMETERS);
      return;
    }
    if (character === '[') this.#state = 'function';
    const [number = '', modifier] = this.#parameters.split(';');
    const key = character === '~' ? BY_NUMBER[number] : BY_FINAL[character];
    if (key) this.onKey(modifier === '5' || modifier === '3' ? `ctrl-${key}` : key);
  }
}
