import type { Edge, Level } from '../../../../hw/driver.js';
import type { Device, Snapshot } from '../../device.js';
import { DigitalInput } from '../../digital-input/digital-input.js';
import { FrequencyMeter } from './frequency-meter.js';
import type { InputConfig } from './kind.js';

/** A level to watch or pulses to count: a door contact, a meter. */
export class Input extends DigitalInput<InputConfig> {
  /** How often it has gone on. Without debounce, pulses known to be lost count too. */
  count = 0;
  private readonly meter = new FrequencyMeter();

  get value(): number {
    return this.debouncer.level;
  }

  /** Pulses a second. */
  get frequency(): number {
    return this.meter.read(this.context.scheduler.now());
  }

  override snapshot(): Snapshot {
    return { ...super.snapshot(), count: this.count, frequency: Math.round(this.frequency * 1000) / 1000 };
  }

  /** @internal If the new wire is at another level than the old, that is a change, once the rules are there to hear it. */
  override takeOverFrom(predecessor: Device): void {
    if (!(predecessor instanceof Input) || predecessor.value === this.value) return;
    this.context.feed.queue.at(this.context.scheduler.now(), () => this.emit('change'));
  }

  protected override edge(edge: Edge): void {
    if (edge.lost > 0 && this.config.debounceMs === 0) {
      // Of the edges that passed, those that do not show as a change of level came in pairs.
      const hidden = Math.floor((edge.lost + (edge.level === this.value ? 1 : 0)) / 2);
      if (hidden > 0) this.pulsed(hidden, edge.timeMs);
    }
    super.edge(edge);
  }

  protected settled(level: Level, timeMs: number): void {
    if (level) this.pulsed(1, timeMs);
    this.emit('change', timeMs);
  }

  private pulsed(pulses: number, timeMs: number): void {
    this.count += pulses;
    this.meter.count(pulses, timeMs);
  }
}
