import { centred, FAINT, paletteIndex, type Line, type Span } from './style.js';

export interface PadView {
  readonly name: string;
  readonly key: string;
  readonly color: string;
  readonly lit: boolean;
  readonly out: boolean;
}

const WIDEST = 20;
const TALLEST = 7;

export function keyName(key: string): string {
  return key === ' ' ? 'space' : key;
}

/** The pads side by side, or in more rows where the screen is narrow, within `columns` by `rows`. */
export function drawPads(pads: readonly PadView[], columns: number, rows: number, color: boolean): Line[] {
  let across = pads.length;
  while (columns / across < 11 && across > 2) {
    const folded = Math.ceil(across / 2);
    // A narrow pad looks better than a flat one, as long as its key fits.
    const leastHeight = columns / across < 4 ? 1 : 3;
    if ((leastHeight + 1) * Math.ceil(pads.length / folded) - 1 > rows) break;
    across = folded;
  }
  const down = Math.ceil(pads.length / across);
  const gap = columns / across >= 11 ? 2 : columns / across >= 4 ? 1 : 0;
  const width = Math.max(1, Math.min(WIDEST, Math.floor((columns - gap * (across - 1)) / across)));
  const height = Math.max(1, Math.min(TALLEST, Math.floor((rows - (down - 1)) / down)));
  const lines: Line[] = [];
  for (let first = 0; first < pads.length; first += across) {
    if (first > 0) lines.push([]);
    for (let y = 0; y < height; y++) {
      const slices = pads.slice(first, first + across).map((pad) => slice(pad, y, width, height, color));
      const spaced = slices.flatMap((span, index) => (index > 0 ? [{ text: ' '.repeat(gap) }, span] : [span]));
      lines.push(centred(spaced, columns));
    }
  }
  return lines;
}

/** One line of one pad. A lit pad is filled with `#`, or starred when in colour, so colour is never the only sign. */
function slice(pad: PadView, y: number, width: number, height: number, color: boolean): Span {
  const keyRow = (height - 1) >> 1;
  const key = pad.out ? 'out' : width >= 7 ? `[ ${keyName(pad.key)} ]` : keyName(pad.key);
  const named = y === keyRow + 1 && (color || y < height - 1);
  const label = y === keyRow ? key : named ? pad.name : '';
  if (color) {
    const text = fit(pad.lit && y === keyRow && width >= label.length + 4 ? `* ${label} *` : label, width, ' ');
    if (pad.out && !pad.lit) return { text, style: FAINT };
    return { text, style: `${pad.lit ? '1;38;5;16' : '38;5;252'};48;5;${paletteIndex(pad.color, pad.lit)}` };
  }
  if (pad.lit) return { text: fit(label && width >= label.length + 4 ? ` ${label} ` : label, width, '#') };
  if (width < 3) return { text: fit(label, width, ' ') };
  const isRim = height >= 3 && (y === 0 || y === height - 1);
  return { text: isRim ? `+${'-'.repeat(width - 2)}+` : `|${fit(label, width - 2, ' ')}|` };
}

function fit(label: string, width: number, filler: string): string {
  const characters = [...label].slice(0, width);
  const spare = width - characters.length;
  return filler.repeat(spare >> 1) + characters.join('') + filler.repeat(spare - (spare >> 1));
}
