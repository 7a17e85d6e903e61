import { render, type Line } from './style.js';

export interface Surface {
  readonly columns: number;
  readonly rows: number;
  write(text: string): void;
}

// The alternate screen, no cursor, and no wrapping: wide characters must not spill into the next line.
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l';
const CLEAR = '\x1b[2J';
/** A client may claim any size. */
const LARGEST = { columns: 400, rows: 200 };

/** A whole terminal screen. Only lines that have changed are sent, which matters on a serial link. */
export class Canvas {
  private shown: string[] = [];
  private size = '';
  private closed = false;

  constructor(
    private readonly surface: Surface,
    private readonly styled: boolean,
  ) {
    surface.write(ENTER);
  }

  paint(draw: (columns: number, rows: number) => readonly Line[]): void {
    if (this.closed) return;
    const columns = Math.min(this.surface.columns || 80, LARGEST.columns);
    const rows = Math.min(this.surface.rows || 24, LARGEST.rows);
    let text = '';
    if (this.size !== `${columns}x${rows}`) {
      this.size = `${columns}x${rows}`;
      this.shown = [];
      text = CLEAR;
    }
    const lines = draw(columns, rows);
    for (let row = 0; row < rows; row++) {
      const line = render(lines[row] ?? [], columns, this.styled);
      if (line !== (this.shown[row] ?? '')) text += `\x1b[${row + 1};1H\x1b[2K${line}`;
      this.shown[row] = line;
    }
    if (text) this.surface.write(text);
  }

  /** Makes the next `paint` send everything, for a screen that something else has disturbed. */
  forget(): void {
    this.size = '';
  }

  /** Puts back what the screen showed before. */
  close(): void {
    if (!this.closed) this.surface.write(LEAVE);
    this.closed = true;
  }
}
