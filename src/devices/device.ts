import type { DriverInfo, Edge, Hardware } from '../../hw/driver.js';
import { EVENT_NAMES } from '../config/event-names.js';
import type { DeviceConfig, DeviceKind } from '../config/types.js';
import type { Logger } from '../log/logger.js';
import type { SafeState } from '../safety/safe-level.js';
import type { SafePlan } from '../safety/safe-plan.js';
import type { Emitter } from '../sched/signals/emitter.js';
import type { Scheduler } from '../sched/core/scheduler.js';
import type { Signal } from '../sched/signals/signal.js';
import { DeviceEvents } from './device-events.js';
import type { EdgeFeed } from './feed/edge-feed.js';
import type { Gesture } from './kinds/button/gestures.js';

export type EventName = 'change' | Gesture;

export interface DeviceEvent {
  /** When it happened on the wire, on the scheduler's clock. */
  readonly timeMs: number;
  readonly name: string;
  readonly event: EventName;
  /** The device's value after the event, from 0 to 1. */
  readonly value: number;
  /** On a buzzer. */
  readonly frequencyHz?: number;
}

export interface Snapshot extends Partial<DriverInfo> {
  readonly name: string;
  readonly kind: DeviceKind;
  readonly value: number;
  readonly fault?: string;
  readonly edges?: number;
  readonly lost?: number;
  readonly count?: number;
  readonly frequency?: number;
  readonly effect?: string;
  /** The layer that shows, when it is not the base. */
  readonly layer?: string;
  /** What is left of an output's pulse or timed "on". */
  readonly offInMs?: number;
  /** What is left of an output's `min_off`. */
  readonly restMs?: number;
  /** The same, if it will then take its `initial` level of on. */
  readonly onInMs?: number;
}

/** @internal What all devices share. */
export interface DeviceContext {
  readonly scheduler: Scheduler;
  readonly hardware: Hardware;
  readonly feed: EdgeFeed;
  readonly log: Logger;
  readonly plan: SafePlan;
  readonly events: Signal<DeviceEvent>;
  readonly rawEdges: Signal<{ name: string; edge: Edge }>;
}

export abstract class Device<C extends DeviceConfig = DeviceConfig> {
  readonly name: string;
  readonly kind: C['kind'];
  readonly events: Emitter<Record<EventName, DeviceEvent>>;
  /** Why the hardware is out of reach, while it is. */
  fault: string | undefined;
  /** @internal */
  config: C;
  /** @internal */
  protected readonly context: DeviceContext;

  /** @internal */
  constructor(config: C, context: DeviceContext) {
    this.name = config.name;
    this.kind = config.kind;
    this.events = new DeviceEvents(config.name, config.kind === 'button' ? EVENT_NAMES : ['change']);
    this.config = config;
    this.context = context;
  }

  /** From 0 (off, released) to 1 (on, pressed), whatever the wiring's polarity. */
  abstract get value(): number;

  /** What `get` shows. */
  snapshot(): Snapshot {
    return { name: this.name, kind: this.kind, value: this.value, ...(this.fault && { fault: this.fault }) };
  }

  /** @internal Takes the hardware, and changes no level. It may follow a `close`. */
  abstract claim(): Promise<void>;

  /** @internal What the safe plan must have for it, while it holds a line that it drives. */
  toPlan?(): SafeState | undefined;

  /** @internal Puts what it has claimed to work. Never throws: trouble from here on is a fault. */
  abstract start(): void;

  /** @internal Leaves the hardware safe and gives it back. Never rejects. */
  abstract close(): Promise<void>;

  /** @internal Takes settings that leave the wiring as it is. */
  reconfigure(config: C): void {
    this.config = config;
  }

  /** @internal */
  protected emit(event: EventName, timeMs = this.context.scheduler.now(), value = this.value): void {
    this.publish({ timeMs, name: this.name, event, value });
  }

  /** @internal */
  protected publish(event: DeviceEvent): void {
    this.context.events.fire(event);
    this.events.fire(event.event, event);
  }
}
