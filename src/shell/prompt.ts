// The reading of one line: passes keys to the editor, and shows what comes of them.
import { isCharacter, type Key } from '../../hw/keys.js';
import { END_OF_INPUT } from './connection.js';
import { LineEditor, NO_COMPLETION } from './editor/line-editor.js';
import { inColumns } from './editor/line-view.js';
import type { Terminal } from './terminal.js';

const MAX_CHOICES = 200;
/** The keys that mean something where the line is not drawn. History and completion need to be seen. */
const HIDDEN_LINE_KEYS = new Set(['enter', 'backspace', 'ctrl-u', 'ctrl-w', 'ctrl-d']);

export type PromptResult =
  { readonly type: 'line'; readonly text: string } | { readonly type: 'too-long' | 'cancel' | 'end' };

export class Prompt {
  readonly #editor: LineEditor;

  constructor(
    private readonly terminal: Terminal,
    private readonly text: string,
    private readonly secret: boolean,
  ) {
    // A secret gets an editor to itself, so that no part of it can be pasted at a later prompt.
    this.#editor = secret ? new LineEditor(() => NO_COMPLETION) : terminal.editor;
  }

  draw(): void {
    const editor = this.#editor;
    const { display } = this.terminal;
    if (this.secret) return display.showLine(this.text, [], 0);
    const text = editor.search === undefined ? this.text : `(search "${editor.search}") `;
    display.showLine(text, editor.characters, editor.cursor);
  }

  /** Gives the result if `key` ends the line. */
  press(key: Key): PromptResult | undefined {
    const editor = this.#editor;
    const { display, style } = this.terminal;
    if (key === END_OF_INPUT) {
      // A script's last line may lack its line end.
      return style !== 'terminal' && editor.characters.length > 0 ? this.press('enter') : this.#abandon('end', '');
    }
    if (key === 'ctrl-c') return this.#abandon('cancel', '^C');
    const hidden = this.secret || style !== 'terminal';
    if (hidden && key === 'tab') return this.press('\t');
    if (hidden && !isCharacter(key) && !HIDDEN_LINE_KEYS.has(key)) return undefined;

    // Drawing waits until the keys at hand are used up, but a line that stays on the screen must be complete.
    if (key === 'enter' || key === 'tab') this.draw();
    const outcome = editor.press(key);
    if (outcome?.type === 'end') return this.#abandon('end', '');
    if (outcome?.type === 'line' || outcome?.type === 'too-long') {
      if (outcome.type === 'line' && !hidden) editor.history.add(outcome.text);
      display.leaveLine(true);
      return outcome;
    }
    if (outcome?.type === 'choices') this.#list(outcome.choices);
    if (outcome?.type === 'clear-screen') display.clear();
    if (outcome?.type === 'bell' && !hidden) display.write('\x07');
    return undefined;
  }

  #abandon(type: 'cancel' | 'end', mark: string): PromptResult {
    const editor = this.#editor;
    const { display } = this.terminal;
    display.showLine(this.text, [...(this.secret ? [] : editor.characters), ...mark], 0);
    display.leaveLine(false);
    editor.clear();
    return { type };
  }

  #list(choices: readonly string[]): void {
    const { display, columns } = this.terminal;
    display.leaveLine(false);
    display.answer(inColumns(choices.slice(0, MAX_CHOICES), columns));
    if (choices.length > MAX_CHOICES) display.answer(`and ${choices.length - MAX_CHOICES} more`);
  }
}
