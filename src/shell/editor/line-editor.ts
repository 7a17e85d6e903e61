// The line being typed: keys in, text and a cursor out. Drawing is line-view's job.
import { isCharacter, type Key } from '../../../hw/keys.js';
import { History } from './history.js';
import { widthOf } from './width.js';

export const MAX_LINE_LENGTH = 4096;

export interface Completion {
  /** The unfinished word before the cursor. */
  readonly word: string;
  readonly candidates: readonly string[];
  /** Typed after the only candidate. */
  readonly suffix: string;
}

export const NO_COMPLETION: Completion = { word: '', candidates: [], suffix: '' };

/** What a key asks for beyond a change of the line. */
export type Outcome =
  | { readonly type: 'line'; readonly text: string }
  | { readonly type: 'choices'; readonly choices: readonly string[] }
  | { readonly type: 'too-long' }
  | { readonly type: 'end' | 'bell' | 'clear-screen' };

const BELL: Outcome = { type: 'bell' };
const ALIASES = new Map([
  ['ctrl-a', 'home'],
  ['ctrl-e', 'end'],
  ['ctrl-b', 'left'],
  ['ctrl-f', 'right'],
  ['ctrl-p', 'up'],
  ['ctrl-n', 'down'],
  ['alt-b', 'ctrl-left'],
  ['alt-f', 'ctrl-right'],
]);
const WORD = /[\p{L}\p{M}\p{N}_]/u;
const NOT_SPACE = /\S/;

function commonStart([first = '', ...others]: readonly string[]): string {
  let start = '';
  for (const character of first) {
    if (!others.every((other) => other.startsWith(start + character))) break;
    start += character;
  }
  return start;
}

export class LineEditor {
  readonly history = new History();
  /** Code points. */
  characters: string[] = [];
  cursor = 0;
  /** What Ctrl-R is looking for. */
  search: string | undefined;
  #cut = '';
  /** Part of the line was refused. What is left must not run: it would be another command. */
  #overflowed = false;

  constructor(private readonly complete: (beforeCursor: string) => Completion) {}

  get text(): string {
    return this.characters.join('');
  }

  clear(): void {
    this.#replace('');
    this.search = undefined;
    this.history.rewind();
  }

  press(key: Key): Outcome | undefined {
    if (this.search !== undefined) {
      if (isCharacter(key)) return this.#find(this.search + key);
      if (key === 'backspace') return this.#find([...this.search].slice(0, -1).join(''));
      if (key === 'ctrl-r') return this.#recall(this.history.older(this.text, this.search));
      if (key === 'ctrl-g') this.clear();
      this.search = undefined;
    }
    return isCharacter(key) ? this.#insert(key) : this.#edit(ALIASES.get(key) ?? key);
  }

  #edit(key: Key): Outcome | undefined {
    // prettier-ignore
    switch (key) {
      case 'enter': return this.#accept();
      case 'tab': return this.#completeWord();
      case 'home': return this.#move(0);
      case 'end': return this.#move(this.characters.length);
      case 'left': return this.#move(this.#previous());
      case 'right': return this.#move(this.#next());
      case 'ctrl-left': return this.#move(this.#wordStart(WORD));
      case 'ctrl-right': return this.#move(this.#wordEnd());
      case 'up': return this.#recall(this.history.older(this.text));
      case 'down': return this.#recall(this.history.newer());
      case 'ctrl-r': return this.#find('');
      case 'backspace': return this.#removeTo(this.#previous());
      case 'delete': return this.#removeTo(this.#next());
      case 'ctrl-d': return this.characters.length === 0 ? { type: 'end' } : this.#edit('delete');
      case 'ctrl-u': return this.#cutTo(0);
      case 'ctrl-k': return this.#cutTo(this.characters.length);
      case 'ctrl-w': return this.#cutTo(this.#wordStart(NOT_SPACE));
      case 'alt-backspace': return this.#cutTo(this.#wordStart(WORD));
      case 'alt-d': return this.#cutTo(this.#wordEnd());
      case 'ctrl-y': return this.#insert(this.#cut);
      case 'ctrl-t': return this.#transpose();
      case 'ctrl-l': return { type: 'clear-screen' };
      default: return undefined;
    }
  }

  #accept(): Outcome {
    const outcome: Outcome = this.#overflowed ? { type: 'too-long' } : { type: 'line', text: this.text };
    this.clear();
    return outcome;
  }

  #insert(text: string): Outcome | undefined {
    const added = [...text];
    if (this.characters.length + added.length > MAX_LINE_LENGTH) {
      if (this.#overflowed) return undefined;
      this.#overflowed = true;
      return BELL;
    }
    this.characters.splice(this.cursor, 0, ...added);
    return this.#move(this.cursor + added.length);
  }

  #completeWord(): Outcome | undefined {
    const { word, candidates, suffix } = this.complete(this.characters.slice(0, this.cursor).join(''));
    const choices = [...new Set(candidates)].filter((candidate) => candidate.startsWith(word)).sort();
    if (choices.length === 0) return BELL;
    const rest = commonStart(choices).slice(word.length);
    if (choices.length === 1) return this.#insert(this.characters[this.cursor] === suffix ? rest : rest + suffix);
    return rest ? this.#insert(rest) : { type: 'choices', choices };
  }

  #find(text: string): Outcome | undefined {
    if (text.length > MAX_LINE_LENGTH) return BELL;
    this.search = text;
    this.history.rewind();
    // Without a match the line is emptied, so that Enter cannot run one that was not asked for.
    const found = text === '' ? this.text : this.history.older(this.text, text);
    this.#replace(found ?? '');
    return found === undefined ? BELL : undefined;
  }

  #recall(line: string | undefined): Outcome | undefined {
    return line === undefined ? BELL : this.#replace(line);
  }

  #replace(text: string): undefined {
    this.characters = [...text];
    this.#overflowed = false;
    return this.#move(this.characters.length);
  }

  #transpose(): Outcome | undefined {
    const second = Math.min(this.cursor, this.characters.length - 1);
    if (second < 1) return BELL;
    this.characters.splice(second - 1, 2, this.characters[second]!, this.characters[second - 1]!);
    return this.#move(second + 1);
  }

  #move(position: number): undefined {
    this.cursor = position;
  }

  #removeTo(position: number, { cut = false } = {}): undefined {
    const start = Math.min(position, this.cursor);
    const removed = this.characters.splice(start, Math.abs(position - this.cursor));
    if (cut && removed.length > 0) this.#cut = removed.join('');
    this.cursor = start;
    if (this.characters.length === 0) this.#overflowed = false;
  }

  #cutTo(position: number): undefined {
    this.#removeTo(position, { cut: true });
  }

  /** A letter and its accents are passed in one step. */
  #previous(): number {
    let position = Math.max(0, this.cursor - 1);
    while (position > 0 && widthOf(this.characters[position]!) === 0) position--;
    return position;
  }

  #next(): number {
    let position = Math.min(this.characters.length, this.cursor + 1);
    while (position < this.characters.length && widthOf(this.characters[position]!) === 0) position++;
    return position;
  }

  #wordStart(inWord: RegExp): number {
    let position = this.cursor;
    while (position > 0 && !inWord.test(this.characters[position - 1]!)) position--;
    while (position > 0 && inWord.test(this.characters[position - 1]!)) position--;
    return position;
  }

  #wordEnd(): number {
    let position = this.cursor;
    while (position < this.characters.length && !WORD.test(this.characters[position]!)) position++;
    while (position < this.characters.length && WORD.test(this.characters[position]!)) position++;
    return position;
  }
}
