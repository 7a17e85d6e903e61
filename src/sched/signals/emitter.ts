import type { Operation } from '../waits/operation.js';
import { Signal, type Connection, type HookOptions } from './signal.js';

/** What listeners to `'*'` get: which event it was, and its value. */
export type NamedEvent<Events> = { [K in keyof Events]: { name: K; value: Events[K] } }[keyof Events];

/** The value that listeners to `K` get. */
export type EventValue<Events, K> = K extends '*' ? NamedEvent<Events> : Events[K & keyof Events];

/**
 * A typed set of named signals. `'*'` hears them all, after the event's own listeners.
 *
 * ```ts
 * const button = new Emitter<{ press: void; change: number }>();
 * button.connect('*', ({ name, value }) => console.log(name, value));
 * button.fire('change', 1);
 * ```
 */
export class Emitter<Events extends object = Record<string, unknown>> {
  private readonly signals = new Map<PropertyKey, Signal<unknown>>();
  private readonly prefix: string;

  /** With a `name`, the signals are called `name.event`. */
  constructor({ name }: { name?: string } = {}) {
    this.prefix = name === undefined ? '' : `${name}.`;
  }

  /** The signal behind an event, for locking, counting and combining. */
  signal<K extends keyof Events | '*'>(name: K): Signal<EventValue<Events, K>> {
    let signal = this.signals.get(name);
    if (!signal) this.signals.set(name, (signal = new Signal({ name: this.prefix + String(name) })));
    return signal as Signal<EventValue<Events, K>>;
  }

  fire<K extends keyof Events>(name: K, ...value: Events[K] extends void ? [Events[K]?] : [Events[K]]): void;
  fire(name: PropertyKey, value?: unknown): void {
    if (name === '*') throw new RangeError("'*' is for listening to every event. Fire an event by its own name.");
    const signal = this.signals.get(name);
    if (signal?.locked) return;
    signal?.fire(value);
    this.signals.get('*')?.fire({ name, value });
  }

  wait<K extends keyof Events | '*'>(name: K): Operation<EventValue<Events, K>> {
    return this.signal(name).wait();
  }

  connect<K extends keyof Events | '*'>(
    name: K,
    hook: (value: EventValue<Events, K>) => void,
    options?: HookOptions,
  ): Connection {
    return this.signal(name).connect(hook, options);
  }

  once<K extends keyof Events | '*'>(
    name: K,
    hook: (value: EventValue<Events, K>) => void,
    options?: HookOptions,
  ): Connection {
    return this.signal(name).once(hook, options);
  }
}
