/** As much of a VT100 as the shell uses, with scroll-back. Any other control sequence is an error. */
export class Vt100 {
  rows = [[]];
  row = 0;
  column = 0;
  bells = 0;
  #unfinished = '';

  constructor(readonly columns = 80) {}

  write(text) {
    /* eslint-disable no-control-regex */
    const all = this.#unfinished + text;
    this.#unfinished = /\x1b(\[[\d?;]*)?$/.exec(all)?.[0] ?? '';
    const complete = all.slice(0, all.length - this.#unfinished.length);
    for (const [token, count, final] of complete.matchAll(/\x1b\[([\d?;]*)([a-zA-Z])|[^]/gu)) {
      if (final) this.#control(final, count);
      else this.#put(token);
    }
    /* eslint-enable no-control-regex */
  }

  get lines() {
    return this.rows.map((cells) =>
      Array.from(cells, (cell) => cell ?? ' ')
        .join('')
        .trimEnd(),
    );
  }

  get text() {
    return this.lines.join('\n').trimEnd();
  }

  #control(final, parameter) {
    const count = Number(parameter || 1);
    this.column = Math.min(this.column, this.columns - 1);
    if (final === 'A') this.row -= count;
    else if (final === 'B') this.row += count;
    else if (final === 'C') this.column += count;
    else if (final === 'D') this.column -= count;
    else if (final === 'H' && !parameter) this.row = this.column = 0;
    else if (final === 'J' && parameter === '2') this.rows = [[]];
    else if (final === 'J') this.rows = [...this.rows.slice(0, this.row), this.rows[this.row].slice(0, this.column)];
    else throw new Error(`unknown sequence ${parameter}${final}`);
    if (!this.rows[this.row] || this.column < 0 || this.column >= this.columns)
      throw new Error('cursor off the screen');
  }

  #put(character) {
    if (character === '\r') this.column = 0;
    else if (character === '\n') this.rows[++this.row] ??= [];
    else if (character === '\x07') this.bells++;
    else if (character === '\0') return;
    else if (/\p{Cc}/u.test(character)) throw new Error(`control character ${character.charCodeAt(0)}`);
    else if (/\p{Mn}/u.test(character)) this.rows[this.row][this.column - 1] += character;
    else {
      const cells = /[\u3041-\u9fff\p{Emoji_Presentation}]/u.test(character) ? [character, ''] : [character];
      if (this.column + cells.length > this.columns) {
        this.column = 0;
        this.rows[++this.row] ??= [];
      }
      for (const cell of cells) this.rows[this.row][this.column++] = cell;
    }
  }
}
