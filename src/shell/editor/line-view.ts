// Draws the prompt and the line on a VT100, wrapping as the terminal does. Each method returns what to send.
import { widthOf } from './width.js';

interface Position {
  readonly row: number;
  readonly column: number;
}

/** Where the next character goes after these. A wide one that does not fit starts a row. */
function positionAfter(characters: readonly string[], columns: number): Position {
  let row = 0;
  let column = 0;
  for (const character of characters) {
    const width = widthOf(character);
    if (column + width > columns) [row, column] = [row + 1, 0];
    column += width;
  }
  return column === columns ? { row: row + 1, column: 0 } : { row, column };
}

function move(from: Position, to: Position): string {
  const step = (by: number, back: string, forth: string): string =>
    by === 0 ? '' : `\x1b[${Math.abs(by)}${by < 0 ? back : forth}`;
  return step(to.row - from.row, 'A', 'B') + step(to.column - from.column, 'D', 'C');
}

export class LineView {
  #shown: readonly string[] = [];
  #cursor = 0;

  /** Changes what is shown into `characters`, sending only from the first difference. */
  show(characters: readonly string[], cursor: number, columns: number): string {
    const shown = this.#shown;
    const at = (text: readonly string[], index: number): Position => positionAfter(text.slice(0, index), columns);
    let same = 0;
    while (same < shown.length && shown[same] === characters[same]) same++;
    // An accent is drawn with its letter.
    while (same > 0 && [shown[same], characters[same]].some((next) => next && widthOf(next) === 0)) same--;

    let here = at(shown, this.#cursor);
    let output = '';
    if (same < shown.length || same < characters.length) {
      output += move(here, at(characters, same)) + (same < shown.length ? '\x1b[J' : '');
      output += characters.slice(same).join('');
      here = positionAfter(characters, columns);
      // After the last column, terminals disagree on where the cursor is until something more is written.
      if (here.column === 0 && same < characters.length) output += ' \r';
    }
    this.#shown = characters;
    this.#cursor = cursor;
    return output + move(here, at(characters, cursor));
  }

  erase(columns: number): string {
    return this.show([], 0, columns);
  }

  /** Leaves the line on the screen and goes below it. */
  leave(columns: number): string {
    const { row, column } = positionAfter(this.#shown, columns);
    const output = this.show(this.#shown, this.#shown.length, columns) + (row > 0 && column === 0 ? '' : '\r\n');
    this.forget();
    return output;
  }

  /** For when the cursor was put at the start of an empty row by other means. */
  forget(): void {
    this.#shown = [];
    this.#cursor = 0;
  }
}

/** `words` in as many columns as fit. */
export function inColumns(words: readonly string[], columns: number): string {
  const width = Math.max(...words.map((word) => word.length)) + 2;
  const perRow = Math.max(1, Math.floor(columns / width));
  const rows = Array.from({ length: Math.ceil(words.length / perRow) }, (_, row) =>
    words.slice(row * perRow, (row + 1) * perRow).map((word) => word.padEnd(width)),
  );
  return rows.map((row) => row.join('').trimEnd()).join('\n');
}
