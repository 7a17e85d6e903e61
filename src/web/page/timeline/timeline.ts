import type { DeviceUpdate, DeviceView } from '../../protocol.js';
import { BoardClock } from './board-clock.js';
import { find } from '../dom.js';
import { BLURRED, History, UNKNOWN } from './history.js';
import { AXIS_PX, drawTraces, ROW_PX } from './traces.js';

const FRAME_MS = 33;
const CALM_FRAME_MS = 1000;

/** Keeps every device's recent levels, and draws the rows that are scrolled into view. */
export class Timeline {
  private readonly scroller = find('timeline', HTMLElement);
  private readonly canvas = find('traces', HTMLCanvasElement);
  private readonly span = find('span', HTMLSelectElement);
  private readonly calm = matchMedia('(prefers-reduced-motion: reduce)');
  private histories = new Map<string, History>();
  private rows: readonly DeviceView[] = [];
  private paused: { readonly atMs: number; readonly histories: Map<string, History> } | undefined;
  private readonly clock = new BoardClock();
  private linked = false;
  private inView = false;
  private framePending = false;

  constructor() {
    const pause = find('pause', HTMLElement);
    pause.addEventListener('click', () => {
      const copies = [...this.histories].map(([name, history]) => [name, history.copy()] as const);
      this.paused = this.paused ? undefined : { atMs: this.clock.now(), histories: new Map(copies) };
      pause.textContent = this.paused ? 'Resume' : 'Pause';
      this.draw();
    });
    this.span.addEventListener('change', () => this.draw());
    this.scroller.addEventListener('scroll', () => this.draw());
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw());
    addEventListener('resize', () => this.draw());
    new IntersectionObserver((entries) => {
      this.inView = entries[entries.length - 1]?.isIntersecting ?? false;
      this.draw();
    }).observe(this.scroller);
  }

  reset(nowMs: number, devices: readonly DeviceView[]): void {
    if (!this.linked) this.clock.join(nowMs);
    this.linked = true;
    this.histories = new Map(devices.map(({ name }) => [name, this.histories.get(name) ?? new History()]));
    for (const { name, value } of devices) this.histories.get(name)?.add(this.clock.convert(nowMs), value);
  }

  /** Gives a row to these devices alone. */
  list(devices: readonly DeviceView[]): void {
    this.rows = devices;
    find('timeline-rows', HTMLElement).style.height = `${devices.length * ROW_PX + AXIS_PX}px`;
    this.draw();
  }

  update(nowMs: number, updates: readonly DeviceUpdate[]): void {
    this.clock.heard(nowMs);
    for (const { name, steps, blurred, value } of updates) {
      const history = this.histories.get(name);
      if (!history) continue;
      if (blurred) history.add(this.clock.convert(steps[0]?.[0] ?? nowMs), BLURRED);
      else for (const [timeMs, level] of steps) history.add(this.clock.convert(timeMs), level);
      history.add(this.clock.convert(nowMs), value);
    }
  }

  /** Leaves a gap until the next `reset`. */
  interrupt(): void {
    this.linked = false;
    for (const history of this.histories.values()) history.add(this.clock.now(), UNKNOWN);
  }

  private draw(): void {
    const { clientWidth, clientHeight, scrollTop } = this.scroller;
    drawTraces(this.canvas, {
      widthPx: clientWidth,
      heightPx: clientHeight,
      scrollPx: scrollTop,
      endMs: this.paused?.atMs ?? this.clock.now(),
      spanMs: Number(this.span.value),
      rows: this.rows,
      histories: this.paused?.histories ?? this.histories,
    });
    if (this.paused || this.framePending) return;
    this.framePending = true;
    const frame = (): void => {
      this.framePending = false;
      this.draw();
    };
    setTimeout(() => requestAnimationFrame(frame), this.calm.matches || !this.inView ? CALM_FRAME_MS : FRAME_MS);
  }
}
