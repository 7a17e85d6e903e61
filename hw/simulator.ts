import { HardwareError } from './driver.js';
import type { DriverInfo, Hardware, InputDriver, InputSource, Level } from './driver.js';
import type { OutputDriver, OutputSource, ToneDriver, ToneSource } from './driver.js';
import { EdgeQueue } from './edge-queue.js';

/** What a device is connected to. It outlives the driver, as a real wire does. */
interface Wire {
  value: number;
  frequencyHz: number;
  open: boolean;
  edges?: EdgeQueue;
  fault?: HardwareError;
}

type WriteListener = (name: string, value: number) => void;

/** Hardware that lives in memory. It accepts any source, and offers the wire's side of each device by name. */
export class Simulator implements Hardware {
  readonly simulated = true;
  private readonly now: () => number;
  private readonly wires = new Map<string, Wire>();
  private readonly listeners = new Set<WriteListener>();

  constructor(options: { now: () => number }) {
    this.now = options.now;
  }

  /** Puts a logical level on an input, or on a watched LED. A change is an edge at `timeMs`. */
  drive(name: string, level: Level, timeMs: number = this.now()): void {
    const wire = this.wire(name);
    if (wire.value === level) return;
    wire.value = level;
    wire.edges?.push(level, timeMs);
  }

  /** What the wire shows, from 0 to 1. A buzzer shows 1 while it sounds. */
  value(name: string): number {
    return this.wires.get(name)?.value ?? 0;
  }

  /** A buzzer's pitch in hertz; 0 is silence. */
  frequency(name: string): number {
    return this.wires.get(name)?.frequencyHz ?? 0;
  }

  /** Tells of every write to an output or buzzer, the one that opens it included. Returns the way to stop. */
  onWrite(listener: WriteListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Makes a device vanish: its feed, reads, writes and opens fail until `plug`. */
  unplug(name: string): void {
    const wire = this.wire(name);
    wire.fault = new HardwareError(`The simulated device ${name} is unplugged. Plug it in again.`);
    wire.edges?.fail(wire.fault);
  }

  plug(name: string): void {
    this.wire(name).fault = undefined;
  }

  async openInput(name: string, source: InputSource): Promise<InputDriver> {
    const wire = await this.claim(name);
    wire.edges = new EdgeQueue();
    return { ...this.driver(wire, source), feed: wire.edges, read: () => (working(wire).value > 0 ? 1 : 0) };
  }

  async openOutput(name: string, source: OutputSource, initial: Level | 'keep'): Promise<OutputDriver> {
    const wire = await this.claim(name);
    const dimmable = source.type !== 'pin';
    const write = (value: number): void => this.show(name, wire, dimmable ? value : Math.ceil(value));
    if (source.type === 'onboard' && source.pollMs !== undefined) wire.edges = new EdgeQueue();
    if (initial !== 'keep') write(initial);
    return { ...this.driver(wire, source), dimmable, feed: wire.edges, read: () => working(wire).value, write };
  }

  async openTone(name: string, source: ToneSource): Promise<ToneDriver> {
    const wire = await this.claim(name);
    const tone = (frequencyHz: number): void => {
      working(wire).frequencyHz = frequencyHz;
      this.show(name, wire, frequencyHz > 0 ? 1 : 0);
    };
    return { ...this.driver(wire, source), tone };
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private wire(name: string): Wire {
    let wire = this.wires.get(name);
    if (!wire) this.wires.set(name, (wire = { value: 0, frequencyHz: 0, open: false }));
    return wire;
  }

  private claim(name: string): Promise<Wire> {
    const wire = working(this.wire(name));
    if (wire.open) throw new HardwareError(`${name} is open already. Close it first.`, { claimedBy: name });
    wire.open = true;
    return Promise.resolve(wire);
  }

  private driver(wire: Wire, source: InputSource | OutputSource): { info: DriverInfo; close(): void } {
    let closed = false;
    return {
      info: { backend: source.type === 'virtual' ? 'virtual' : 'sim', where: describe(source) },
      close(): void {
        if (closed) return;
        closed = true;
        wire.open = false;
        wire.edges = undefined;
      },
    };
  }

  private show(name: string, wire: Wire, value: number): void {
    working(wire).value = value;
    for (const listener of this.listeners) listener(name, value);
  }
}

function working(wire: Wire): Wire {
  if (wire.fault) throw wire.fault;
  return wire;
}

function describe(source: InputSource | OutputSource): string {
  switch (source.type) {
    case 'pin':
      return String(source.pin);
    case 'onboard':
      return source.name;
    case 'pwm':
      return source.channel;
    case 'evdev':
      return source.device;
    case 'virtual':
      return 'virtual';
  }
}
