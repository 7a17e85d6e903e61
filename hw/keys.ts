// The keyboard of a terminal.
import { StringDecoder } from 'node:string_decoder';

/** Makes standard input pass on each key at once, unechoed, Ctrl-C included. Returns the way back. */
export function enterRawMode(): () => void {
  const { stdin } = process;
  if (!stdin.isTTY) return () => {};
  // A terminal that has hung up refuses to be restored, which comes as an event.
  const ignore = (): void => {};
  stdin.on('error', ignore).setRawMode(true);
  return () => void stdin.setRawMode(false).off('error', ignore);
}

const NAMES: Readonly<Record<string, string>> = {
  '\r': 'enter',
  '\n': 'enter',
  '\t': 'tab',
  '\b': 'backspace',
  '\x7f': 'backspace',
  '\x1b': 'escape',
};
const CURSOR_KEYS: Readonly<Record<string, string>> = { A: 'up', B: 'down', C: 'right', D: 'left' };
/** Longer than any key's sequence. */
const PENDING_LIMIT = 32;

/* eslint-disable no-control-regex -- escape sequences are what is matched */
const KEY = /\x1b\[\[?[0-?]*[ -/]*[@-~]|\x1bO[@-~]|[^]/gu;
const UNFINISHED = /\x1b(\[\[?[0-?]*[ -/]*|O)$/;
/* eslint-enable no-control-regex */

/**
 * Turns a terminal's bytes, split anywhere, into keys: a character stands for itself, and the rest are `enter`, `tab`,
 * `backspace`, `escape`, `up`, `down`, `left`, `right` and `ctrl-a` to `ctrl-z`. Other keys are dropped.
 */
export class KeyDecoder {
  private readonly utf8 = new StringDecoder();
  private pending = '';

  push(bytes: Buffer): string[] {
    const text = this.pending + this.utf8.write(bytes);
    // An escape with nothing after it is the key itself: waiting for more would make it late.
    const unfinished = UNFINISHED.exec(text)?.[0] ?? '';
    this.pending = unfinished.length < PENDING_LIMIT ? unfinished : '';
    return (text.slice(0, text.length - unfinished.length).match(KEY) ?? []).flatMap((key) => nameOf(key) ?? []);
  }
}

function nameOf(key: string): string | undefined {
  if (key.length > 1 && key.startsWith('\x1b')) return key[2] === '[' ? undefined : CURSOR_KEYS[key.at(-1)!];
  const code = key.codePointAt(0)!;
  if (NAMES[key]) return NAMES[key];
  if (code >= 1 && code <= 26) return `ctrl-${String.fromCharCode(96 + code)}`;
  return /\p{Cc}/u.test(key) ? undefined : key;
}
