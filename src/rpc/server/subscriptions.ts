// The events that one connection has asked for.
import type { DaemonContext } from '../../context/daemon-context.js';
import { EVENT_NAMES, kindOf } from '../../devices/declarations.js';
import { explainMismatch } from '../../devices/lookup.js';
import type { Connection } from '../../sched/index.js';
import { didYouMean } from '../../text/suggest.js';
import { ErrorCode, RpcError, type Id, type Params } from '../protocol.js';
import { named } from './request.js';
import type { Wire } from './wire.js';

export const MAX_SUBSCRIPTIONS = 64;

export class Subscriptions {
  private readonly disposers = new Map<unknown, () => void>();

  constructor(
    private readonly devices: DaemonContext['devices'],
    private readonly wire: Wire,
  ) {}

  /** A subscription goes by the id of the request that made it, so a client knows it before any event comes. */
  add(subscription: Id | undefined, params: Params): Id {
    const given = named('subscribe', params, 'devices', 'events');
    const names = filter('devices', given.devices);
    const events = filter('events', given.events);
    for (const name of names ?? []) {
      if (!this.devices.find(name)) throw invalid(explainMismatch(name, this.devices.all(), undefined));
    }
    for (const event of events ?? []) {
      if (EVENT_NAMES.includes(event)) continue;
      const hint = didYouMean(event, EVENT_NAMES) || ` Choose from: ${EVENT_NAMES.join(', ')}.`;
      throw invalid(`There is no event "${event}".${hint}`);
    }
    if (subscription === undefined || this.disposers.has(subscription)) {
      throw invalid('"subscribe" needs a request id that no other subscription has.');
    }
    if (this.disposers.size >= MAX_SUBSCRIPTIONS) {
      throw new RpcError(ErrorCode.overLimit, `A connection may have ${MAX_SUBSCRIPTIONS} subscriptions. End one.`);
    }
    const hook = this.devices.events.connect((event) => {
      if (names?.has(event.name) === false || events?.has(event.event) === false) return;
      this.wire.notify('event', { subscription, ...event });
    });
    const stopAsking = events?.has('double_click') ? this.askForDoubleClicks(names) : undefined;
    this.disposers.set(subscription, () => {
      hook.disconnect();
      stopAsking?.();
    });
    return subscription;
  }

  remove(subscription: unknown): boolean {
    this.disposers.get(subscription)?.();
    return this.disposers.delete(subscription);
  }

  clear(): void {
    for (const subscription of this.disposers.keys()) this.remove(subscription);
  }

  /** A button looks for double clicks only while its own signal has a listener. */
  private askForDoubleClicks(names: Set<string> | undefined): () => void {
    let hooks: Connection[] = [];
    const listen = (): void => {
      for (const hook of hooks) hook.disconnect();
      const buttons = this.devices
        .all()
        .filter((device) => kindOf(device).events.includes('double_click') && (names?.has(device.name) ?? true));
      hooks = buttons.map((button) => button.events.connect('double_click', () => {}));
    };
    listen();
    const reloads = this.devices.changed.connect(listen);
    return () => [reloads, ...hooks].forEach((hook) => hook.disconnect());
  }
}

function filter(what: string, list: unknown): Set<string> | undefined {
  if (list === undefined || list === null) return undefined;
  if (Array.isArray(list) && list.length > 0 && list.every((item) => typeof item === 'string')) return new Set(list);
  throw invalid(`"${what}" must be an array of one name or more. Leave it out to get all.`);
}

function invalid(message: string): RpcError {
  return new RpcError(ErrorCode.invalidParams, message);
}
