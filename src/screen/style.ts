// Text for a terminal. Only ASCII and the 256-colour palette, which every telnet client and serial console can show.
import { printable } from '../text/printable.js';

/** A run of text in one style: the parameters of an SGR sequence, such as `1` for bold. */
export interface Span {
  readonly text: string;
  readonly style?: string;
}

export type Line = readonly Span[];

export const BOLD = '1';
export const FAINT = '2';

/** Red, green and blue, each from 0 to 5. */
const NAMED: Readonly<Record<string, readonly number[]>> = {
  green: [0, 5, 0],
  red: [5, 0, 0],
  yellow: [5, 5, 0],
  blue: [0, 2, 5],
  orange: [5, 3, 0],
  purple: [4, 1, 5],
  cyan: [0, 5, 5],
  white: [5, 5, 5],
};

/** The palette's number for a pad's colour, which is a name or `#rrggbb`. */
export function paletteIndex(color: string, lit: boolean): number {
  const full = NAMED[color] ?? [1, 3, 5].map((at) => Math.round(parseInt(color.slice(at, at + 2), 16) / 51));
  // An unlit pad keeps only its strong parts, at the palette's lowest step.
  const strongest = Math.max(...full, 1);
  const [red = 0, green = 0, blue = 0] = lit ? full : full.map((part) => (part > 0.7 * strongest ? 1 : 0));
  return !lit && color === 'orange' ? 94 : 16 + 36 * red + 6 * green + blue;
}

export function widthOf(line: Line): number {
  return line.reduce((sum, { text }) => sum + [...text].length, 0);
}

export function centred(line: Line, columns: number): Line {
  return [{ text: ' '.repeat(Math.max(0, (columns - widthOf(line)) >> 1)) }, ...line];
}

/** The line cut to `columns`, with its styles as escape sequences if `styled`, and none from the text itself. */
export function render(line: Line, columns: number, styled: boolean): string {
  let room = columns;
  let rendered = '';
  for (const { text, style } of line) {
    const characters = [...printable(text)].slice(0, room);
    room -= characters.length;
    if (characters.length === 0) continue;
    rendered += styled && style ? `\x1b[${style}m${characters.join('')}\x1b[0m` : characters.join('');
  }
  return rendered;
}
