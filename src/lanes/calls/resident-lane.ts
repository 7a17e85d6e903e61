// What a resident lane does: it builds its object, then serves calls to it until it is cancelled.
import { Signal, spawn, yieldNow, type Connection, type Operation } from '../../sched/index.js';
import type { AnyFunction } from '../code.js';
import { finish } from '../lifecycle/outcome.js';
import type { Linda } from '../linda/linda.js';
import type { Self } from '../self.js';
import { isInRoster } from '../threads/roster.js';
import { answer, type Request } from './messages.js';

export const CALLS = 'calls';
/** The keys of listeners that have left. */
export const UNSUBSCRIBED = 'unsubscribed';
export const MAX_CALLS = 1024;
const MAX_UNREAD_FIRINGS = 4096;

export type Action = readonly [verb: 'call' | 'fire' | 'listen', member: string, ...args: unknown[]];

export interface Firing {
  readonly value: unknown;
  /** How many firings were dropped just before this one. */
  readonly lost: number;
}

class ResidentServer {
  readonly #listeners = new Map<string, Connection>();

  constructor(
    readonly name: string,
    readonly linda: Linda,
    readonly object: Record<string, unknown>,
  ) {}

  perform({ what: [verb, member, ...args], thread }: Request<Action>): unknown {
    if (verb === 'call') return this.#member(member, 'method', isMethod).apply(this.object, args);
    const signal = this.#member(member, 'signal', (value) => value instanceof Signal) as Signal<unknown>;
    return verb === 'fire' ? signal.fire(args[0]) : this.#listen(signal, args[0] as string, thread);
  }

  #member<T>(name: string, kind: string, isKind: (value: unknown) => value is T): T {
    const member = name in Object.prototype && !Object.hasOwn(this.object, name) ? undefined : this.object[name];
    if (isKind(member)) return member;
    const known = Object.keys(this.object).filter((key) => isKind(this.object[key]));
    const hint = known.length > 0 ? ` It has ${known.join(', ')}.` : '';
    throw new TypeError(`Resident "${this.name}" has no ${kind} "${name}".${hint}`);
  }

  #listen(signal: Signal<unknown>, key: string, thread: number): void {
    let lost = 0;
    this.linda.limit(key, MAX_UNREAD_FIRINGS);
    const connection = signal.connect((value) => {
      if (!isInRoster(thread)) this.forget(key);
      else lost = this.linda.trySend(key, { value, lost } satisfies Firing) ? 0 : lost + 1;
    });
    this.#listeners.set(key, connection);
  }

  forget(key: string): void {
    this.#listeners.get(key)?.disconnect();
    this.#listeners.delete(key);
    this.linda.clear(key);
    this.linda.limit(key, Infinity);
  }
}

function isMethod(value: unknown): value is AnyFunction {
  return typeof value === 'function';
}

export function* serveResident(self: Self, body: AnyFunction, linda: Linda, ...args: unknown[]): Operation<never> {
  const object = yield* finish(body(self, ...args));
  if (typeof object !== 'object' || object === null) {
    throw new TypeError(`The body of resident "${self.name}" must return an object with its methods and signals.`);
  }
  const server = new ResidentServer(self.name, linda, object as Record<string, unknown>);
  const answered = new Signal({ name: 'end of a call' });
  let running = 0;
  for (;;) {
    while (running >= MAX_CALLS) yield* answered.wait();
    const { key, value } = yield* linda.receive(CALLS, UNSUBSCRIBED);
    const request = value as Request<Action>;
    running++;
    // Every request gets its turn two steps from now, so methods begin in the order of the calls, whatever their kind,
    // and a listener leaves after it came.
    spawn(function* () {
      if (key === UNSUBSCRIBED) {
        yield* yieldNow();
        server.forget(value as string);
      } else {
        yield* answer(linda, request, function* () {
          return yield* finish(server.perform(request));
        });
      }
      running--;
      answered.fire();
    });
  }
}
