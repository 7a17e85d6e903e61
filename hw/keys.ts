// The keyboard of a terminal.
import { StringDecoder } from 'node:string_decoder';

/** A character, or a name such as `enter`, `up`, `ctrl-a`, `alt-b` or `ctrl-left`. */
export type Key = string;

const ESCAPE = '\x1b';
const SEQUENCE_STARTS = ['[', 'O'];
const ALT_OR_CTRL = ['3', '5'];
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

/** Makes standard input pass on each key at once, unechoed, Ctrl-C included. Returns the way back. */
export function enterRawMode(): () => void {
  const { stdin } = process;
  if (!stdin.isTTY) return () => {};
  // A terminal that has hung up refuses to be restored, which comes as an event.
  const ignore = (): void => {};
  stdin.on('error', ignore).setRawMode(true);
  return () => stdin.setRawMode(false).off('error', ignore);
}

export function isCharacter(key: Key): boolean {
  return key.length === 1 || key.codePointAt(0)! > 0xffff;
}

function plainKey(character: string): Key | undefined {
  if (!/\p{Cc}/u.test(character)) return character;
  const code = character.charCodeAt(0);
  return CONTROLS[character] ?? (code >= 1 && code <= 26 ? `ctrl-${String.fromCharCode(code + 96)}` : undefined);
}

/** Turns a terminal's bytes into keys, and drops the sequences that it does not know. It keeps no time. */
export class KeyDecoder {
  readonly #utf8 = new StringDecoder('utf8');
  /** `function`: the Linux console sends F1 as ESC [ [ A. */
  #state: 'plain' | 'escape' | 'sequence' | 'function' = 'plain';
  #parameters = '';
  #afterReturn = false;
  #lastByte = 0;

  /**
   * For keys that act at once, as in a game. Escape is a key of its own and never Alt, since waiting for what
   * follows would make it late, and a cursor key is the same with any modifier.
   */
  push(bytes: Buffer): Key[] {
    const keys: Key[] = [];
    const add = (key: Key): number => keys.push(key.replace(/^ctrl-(?=up|down|left|right)/, ''));
    for (const byte of bytes) {
      if (!SEQUENCE_STARTS.includes(String.fromCharCode(byte)) && this.takeEscape()) add('escape');
      this.pushByte(byte, add);
    }
    if (this.takeEscape()) add('escape');
    // A sequence that never ends must not swallow the next key.
    if (this.#state === 'sequence' && this.#parameters.length === MAX_PARAMETERS) this.#state = 'plain';
    return keys;
  }

  /** For editing a line. How the bytes were split cannot matter, so an Escape waits for the byte after it. */
  pushByte(byte: number, onKey: (key: Key) => void): void {
    // The UTF-8 decoder is slow, and needed only in and right after a character of several bytes.
    const isAscii = byte < 0x80 && this.#lastByte < 0x80;
    this.#lastByte = byte;
    for (const character of isAscii ? String.fromCharCode(byte) : this.#utf8.write(Buffer.of(byte))) {
      const key = this.#decode(character);
      if (key) onKey(key);
    }
  }

  /** Forgets an Escape that has not been followed by anything, and tells whether there was one. */
  takeEscape(): boolean {
    if (this.#state !== 'escape') return false;
    this.#state = 'plain';
    return true;
  }

  #decode(character: string): Key | undefined {
    // Enter is CR LF, CR NUL, CR or LF, depending on the client.
    const secondHalf = this.#afterReturn && character === '\n';
    this.#afterReturn = character === '\r';
    if (secondHalf) return undefined;

    const state = this.#state;
    this.#state = character === ESCAPE ? 'escape' : 'plain';
    const key = plainKey(character);
    if (key === undefined) return undefined;
    if (state === 'escape' && SEQUENCE_STARTS.includes(character)) {
      this.#state = 'sequence';
      this.#parameters = '';
      return undefined;
    }
    if (state === 'escape' && (key === 'backspace' || isCharacter(key))) return `alt-${key}`;
    // A control key also ends a broken sequence, so that Enter and Ctrl-C always work.
    if (state === 'plain' || !isCharacter(key)) return key;
    return state === 'sequence' ? this.#continueSequence(character) : undefined;
  }

  /** A sequence is parameters and then a final character: ESC [ 1 ; 5 D is Ctrl-Left. */
  #continueSequence(character: string): Key | undefined {
    if (character < '@') {
      this.#state = 'sequence';
      this.#parameters = (this.#parameters + character).slice(0, MAX_PARAMETERS);
      return undefined;
    }
    if (character === '[') this.#state = 'function';
    const [number = '', modifier = ''] = this.#parameters.split(';');
    const key = character === '~' ? BY_NUMBER[number] : BY_FINAL[character];
    return key && ALT_OR_CTRL.includes(modifier) ? `ctrl-${key}` : key;
  }
}
