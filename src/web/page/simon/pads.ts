import type { PadView } from '../../protocol.js';
import { shade } from '../colors.js';
import { svg } from '../dom.js';

const OUTER = 87;
const INNER = 46;
/** Half the gap between two pads, their round-cornered stroke included. */
const GAP = 6.5;

/** Draws pad `index` of `count` as a piece of a ring, clockwise from the left, as on the toy. */
export function drawPad(pad: PadView, index: number, count: number): SVGElement {
  const from = Math.PI * (1 + (2 * index) / count);
  const to = from + (2 * Math.PI) / count;
  // Trimming each radius by its own angle keeps the sides of a gap parallel.
  const start = (radius: number): string => point(radius, from + Math.asin(GAP / radius)).join(' ');
  const end = (radius: number): string => point(radius, to - Math.asin(GAP / radius)).join(' ');
  const outline = `M${start(OUTER)} A${OUTER} ${OUTER} 0 0 1 ${end(OUTER)} L${end(INNER)} A${INNER} ${INNER} 0 0 0 ${start(INNER)}Z`;
  const [x, y] = point((OUTER + INNER) / 2, (from + to) / 2);
  const element = svg(
    'g',
    { class: 'pad', role: 'button', tabindex: 0, 'aria-label': `${pad.led} pad`, 'aria-keyshortcuts': pad.key },
    // Layers, because Safari applies no CSS filter to a part of an SVG picture.
    ...['glow', 'ring', 'lens', 'gloss', 'dimmer'].map((layer) => svg('path', { class: layer, d: outline })),
    svg('circle', { cx: x, cy: y, r: 9.5 }),
    svg('text', { x, y }, pad.key.toUpperCase()),
  );
  element.style.setProperty('--color', shade(pad.color));
  return element;
}

function point(radius: number, angle: number): [number, number] {
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}
