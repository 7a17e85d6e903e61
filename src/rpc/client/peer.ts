// What the client of a daemon and the handle of a child process share.
import type { Operation, Owner } from '../../sched/index.js';
import { Call } from './call.js';
import type { Link } from './link.js';
import type { Params, RpcError } from '../protocol.js';

export const DEFAULT_TIMEOUT_MS = 10_000;

export interface CallOptions {
  /** Real time, after which the call is cancelled and fails with the code `timedOut`. May be `Infinity`. */
  readonly timeoutMs?: number;
}

type Outcome<R> = R extends Generator<unknown, infer T> ? T : R extends Operation<infer T> ? T : Awaited<R>;

/** A module's exported functions, as called from another process. */
export type Remote<Module> = {
  readonly [
    K in Exclude<keyof Module, 'default'> as Module[K] extends (...args: never) => unknown ? K : never
  ]: Module[K] extends (...args: infer A) => infer R ? (...args: A) => Call<Outcome<R>> : never;
};

export type AnyModule = Record<string, (...args: unknown[]) => unknown>;

export function checkTimeout(timeoutMs: number): number {
  if (typeof timeoutMs === 'number' && timeoutMs > 0) return timeoutMs;
  throw new RangeError(`timeoutMs must be a number above 0, or Infinity for no limit, but is ${String(timeoutMs)}.`);
}

/** @internal A connection that a script has made ends with the script. */
export function endWith(owner: Owner | undefined, link: Link): void {
  if (owner) void link.closed.then(owner.own(() => link.drop('its script ended')));
}

/** The other end of a connection. */
export abstract class Peer {
  /** Resolves, with the reason, when the connection has ended. It is not made again. */
  readonly closed: Promise<RpcError>;
  /** @internal */
  protected readonly link: Link;

  /** @internal */
  constructor(
    link: Link,
    /** For the calls that name none. */
    readonly timeoutMs: number,
  ) {
    this.link = link;
    this.closed = link.closed;
  }

  /** Calls any method. It fails with an {@link RpcError}. */
  call<T = unknown>(method: string, params: Params = [], { timeoutMs = this.timeoutMs }: CallOptions = {}): Call<T> {
    checkTimeout(timeoutMs);
    return new Call((signal) => this.link.request(method, params, { timeoutMs, signal }) as Promise<T>);
  }

  /** @internal */
  protected remote<Module>(prefix: string): Remote<Module> {
    // `await` and `JSON.stringify` look for these two on any object, and would call them.
    const get = (_target: object, name: string | symbol): unknown =>
      typeof name === 'symbol' || name === 'then' || name === 'toJSON'
        ? undefined
        : (...args: unknown[]) => this.call(prefix + name, args);
    return new Proxy({}, { get }) as Remote<Module>;
  }
}
