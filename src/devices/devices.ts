import type { Edge, Hardware } from '../../hw/driver.js';
import type { Config, DeviceConfig } from '../config/types.js';
import type { Logger } from '../log/logger.js';
import { OutputMemory, type MemoryPlace } from '../safety/output-memory.js';
import type { SafePlan } from '../safety/safe-plan.js';
import type { Scheduler } from '../sched/core/scheduler.js';
import { Signal } from '../sched/signals/signal.js';
import { errorMessage } from '../text/error-message.js';
import { Button } from './kinds/button/button.js';
import { Buzzer } from './kinds/buzzer/buzzer.js';
import { DeviceError } from './device-error.js';
import type { Device, DeviceEvent, DeviceContext } from './device.js';
import { EdgeFeed } from './feed/edge-feed.js';
import { Group } from './kinds/group/group.js';
import { Input } from './kinds/input/input.js';
import { Led } from './kinds/led/led.js';
import { explainMismatch } from './lookup.js';
import { Output } from './kinds/output/output.js';
import { Swap } from './swap.js';

export interface DeviceOfKind {
  led: Led;
  button: Button;
  input: Input;
  output: Output;
  buzzer: Buzzer;
  group: Group;
}

export type AnyDevice = DeviceOfKind[keyof DeviceOfKind];

/** @internal Exactly one of the two is called, and neither fails. */
export interface DeviceChange {
  /** Every level is written before it returns. It resolves once what has left has been given back. */
  commit(): Promise<void>;
  abort(): Promise<void>;
}

function wiring(config: DeviceConfig): string {
  return config.kind === 'group' ? config.kind : JSON.stringify([config.kind, config.source]);
}

/** The devices of the config, by name. */
export class Devices {
  /** Every event of every device. */
  readonly events = new Signal<DeviceEvent>();
  /** A reload has added, replaced or removed devices, or changed their settings. */
  readonly changed = new Signal<void>();
  /** @internal Edges as drivers give them, before debounce. */
  readonly rawEdges = new Signal<{ name: string; edge: Edge }>();
  /** @internal */
  readonly feed: EdgeFeed;
  private readonly context: DeviceContext;
  private readonly memory: OutputMemory;
  private byName = new Map<string, AnyDevice>();
  private closing: Promise<void> | undefined;

  /** @internal Without a `place`, no level is saved. */
  constructor(scheduler: Scheduler, hardware: Hardware, log: Logger, plan: SafePlan, place: MemoryPlace | undefined) {
    this.feed = new EdgeFeed(scheduler, log);
    this.context = { scheduler, hardware, log, plan, feed: this.feed, events: this.events, rawEdges: this.rawEdges };
    this.memory = new OutputMemory(place, scheduler, log);
  }

  all(): AnyDevice[] {
    return [...this.byName.values()];
  }

  find(name: string): AnyDevice | undefined {
    return this.byName.get(name);
  }

  /** Throws, with a suggestion, unless there is such a device, and of one of `kinds` if any are given. */
  get<K extends keyof DeviceOfKind = keyof DeviceOfKind>(name: string, kinds?: readonly K[]): DeviceOfKind[K] {
    const device = this.byName.get(name);
    if (device && (kinds?.includes(device.kind as K) ?? true)) return device as DeviceOfKind[K];
    throw new DeviceError(explainMismatch(name, this.all(), kinds));
  }

  led(name: string): Led {
    return this.get(name, ['led']);
  }

  button(name: string): Button {
    return this.get(name, ['button']);
  }

  input(name: string): Input {
    return this.get(name, ['input']);
  }

  output(name: string): Output {
    return this.get(name, ['output']);
  }

  buzzer(name: string): Buzzer {
    return this.get(name, ['buzzer']);
  }

  group(name: string): Group {
    return this.get(name, ['group']);
  }

  /** @internal Claims what `config` needs and enters it in the safe plan, or throws. Unchanged wiring is left alone. */
  async prepare(config: Config): Promise<DeviceChange> {
    const { plan } = this.context;
    const next = new Map<string, AnyDevice>();
    for (const wanted of config.devices) {
      const present = this.byName.get(wanted.name);
      next.set(
        wanted.name,
        present && wiring(present.config) === wiring(wanted) ? present : this.create(wanted, present),
      );
    }
    const leaving = this.all().filter((device) => next.get(device.name) !== device);
    const arriving = [...next.values()].filter((device) => this.byName.get(device.name) !== device);
    const swap = new Swap(leaving, arriving, config.file);
    let undos: (() => void)[] = [];
    const abort = async (): Promise<void> => {
      for (const undo of undos) undo();
      await swap.undo(() => !this.closing);
      this.savePlan();
    };
    try {
      await swap.claim();
      plan.follow(config);
      undos = arriving.flatMap((device) => device.toPlan?.() ?? []).map((state) => plan.enter(state));
      plan.save();
    } catch (error) {
      await abort();
      throw error;
    }
    const commit = (): Promise<void> => {
      const closed = swap.closeLeaving();
      this.byName = next;
      this.memory.keepOnly(config.devices.filter((device) => device.kind === 'output'));
      // Groups come last in a config, so their LEDs have started by then.
      for (const wanted of config.devices) this.update(wanted, arriving, leaving);
      this.savePlan();
      this.changed.fire();
      return closed.then(() => this.savePlan());
    };
    return { commit, abort };
  }

  /** @internal Outputs are at their safe level before this first waits. */
  close(): Promise<void> {
    return (this.closing ??= this.closeAll());
  }

  private async closeAll(): Promise<void> {
    await Promise.all(this.all().map((device) => device.close()));
    await Promise.all([this.memory.close(), this.feed.close()]);
  }

  private update(config: DeviceConfig, arriving: readonly Device[], leaving: readonly Device[]): void {
    const device: Device = this.get(config.name);
    device.reconfigure(config);
    const state = device.toPlan?.();
    if (state) this.context.plan.enter(state);
    if (!arriving.includes(device)) return;
    device.start();
    const predecessor = leaving.find(({ name }) => name === config.name);
    if (device instanceof Input && predecessor instanceof Input) device.takeOverFrom(predecessor);
  }

  private savePlan(): void {
    try {
      this.context.plan.save();
    } catch (error) {
      this.context.log.error(errorMessage(error));
    }
  }

  private create(config: DeviceConfig, predecessor: AnyDevice | undefined): AnyDevice {
    switch (config.kind) {
      case 'led':
        return new Led(config, this.context);
      case 'button':
        return new Button(config, this.context);
      case 'input':
        return new Input(config, this.context);
      case 'output':
        return new Output(config, this.context, this.memory, predecessor?.kind === 'output' ? predecessor : undefined);
      case 'buzzer':
        return new Buzzer(config, this.context);
      case 'group':
        return new Group(config, this.context, (name) => this.led(name));
    }
  }
}
