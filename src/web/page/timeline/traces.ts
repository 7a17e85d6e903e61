import type { DeviceView } from '../../protocol.js';
import { shade } from '../colors.js';
import { BLURRED, UNKNOWN, type History } from './history.js';

export const ROW_PX = 24;
export const AXIS_PX = 20;
const SWING_PX = 14;
const DIVISIONS = 5;

export interface Picture {
  readonly widthPx: number;
  readonly heightPx: number;
  readonly scrollPx: number;
  readonly endMs: number;
  readonly spanMs: number;
  readonly rows: readonly DeviceView[];
  readonly histories: ReadonlyMap<string, History>;
}

/** Paints one frame of the timeline, in the manner of a logic analyser. */
export function drawTraces(canvas: HTMLCanvasElement, picture: Picture): void {
  const { widthPx, heightPx, scrollPx, endMs, spanMs } = picture;
  const pen = fit(canvas, widthPx, heightPx);
  if (!pen) return;
  const style = getComputedStyle(canvas);
  const theme = (name: string): string => style.getPropertyValue(name);
  const leftPx = Math.min(124, Math.round(widthPx * 0.32));
  const bottomPx = heightPx - AXIS_PX;
  const toX = (timeMs: number): number => widthPx - 1 - ((endMs - timeMs) / spanMs) * (widthPx - 1 - leftPx);

  pen.font = `11px ${theme('--mono')}`;
  for (let division = 0; division <= DIVISIONS; division++) {
    const agoMs = (spanMs * division) / DIVISIONS;
    const x = Math.round(toX(endMs - agoMs));
    pen.fillStyle = theme('--line');
    pen.fillRect(x, 0, 1, bottomPx + 2);
    pen.fillStyle = theme('--muted');
    pen.textAlign = division === 0 ? 'right' : 'center';
    pen.fillText(division === 0 ? 'now' : `−${agoMs / 1000}s`, x, heightPx - 3);
  }

  pen.save();
  pen.beginPath();
  pen.rect(0, 0, widthPx, bottomPx);
  pen.clip();
  pen.font = `12px ${theme('--mono')}`;
  pen.textAlign = 'left';
  const room = Math.floor((leftPx - 8) / pen.measureText('m').width);
  const first = Math.max(0, Math.floor(scrollPx / ROW_PX));
  for (const [index, device] of picture.rows.slice(first, first + Math.ceil(bottomPx / ROW_PX) + 1).entries()) {
    const basePx = Math.round((first + index + 1) * ROW_PX - scrollPx) - 5;
    pen.fillStyle = theme('--muted');
    pen.fillText(shorten(device.name, room), 0, basePx - 2);
    pen.fillStyle = pen.strokeStyle =
      device.look === 'lamp' ? shade(device.color) : theme(device.look === 'key' ? '--muted' : '--accent');
    drawRow(pen, picture.histories.get(device.name)?.between(endMs - spanMs, endMs) ?? [], toX, basePx);
  }
  pen.restore();
}

function drawRow(
  pen: CanvasRenderingContext2D,
  stretches: Iterable<{ startMs: number; endMs: number; value: number }>,
  toX: (timeMs: number) => number,
  basePx: number,
): void {
  const line = new Path2D();
  const high = new Path2D();
  const blur = new Path2D();
  let joined = false;
  for (const { startMs, endMs, value } of stretches) {
    const [left, right] = [toX(startMs), toX(endMs)];
    if (value === BLURRED) blur.rect(left, basePx - SWING_PX, Math.max(1, right - left), SWING_PX);
    if (value === BLURRED || value === UNKNOWN) {
      joined = false;
      continue;
    }
    const y = basePx - value * SWING_PX;
    if (joined) line.lineTo(right, y);
    else line.moveTo(right, y);
    line.lineTo(left, y);
    high.rect(left, y, right - left, basePx - y);
    joined = true;
  }
  pen.globalAlpha = 0.22;
  pen.fill(high);
  pen.globalAlpha = 1;
  pen.fill(blur);
  pen.lineWidth = 1.5;
  pen.lineJoin = 'round';
  pen.stroke(line);
}

/** Sizes and clears the canvas, and returns a pen that works in CSS pixels. */
function fit(canvas: HTMLCanvasElement, widthPx: number, heightPx: number): CanvasRenderingContext2D | null {
  const [width, height] = [Math.round(widthPx * devicePixelRatio), Math.round(heightPx * devicePixelRatio)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.style.height = `${heightPx}px`;
  const pen = canvas.getContext('2d');
  pen?.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen?.clearRect(0, 0, widthPx, heightPx);
  return pen;
}

/** Cuts from the middle: names in a series differ at their ends. */
function shorten(name: string, room: number): string {
  if (name.length <= room) return name;
  const tail = Math.floor((room - 1) / 2);
  return `${name.slice(0, room - 1 - tail)}…${name.slice(name.length - tail)}`;
}
