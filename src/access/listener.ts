// A TCP port that follows the config. Connections belong to whoever takes them, and outlive a change of address.
import { once } from 'node:events';
import { createServer, isIP, type AddressInfo, type Server, type Socket } from 'node:net';
import type { Logger } from '../log/logger.js';
import { errorCode, errorMessage } from '../text/error-message.js';
import { backoffMs } from '../timing/backoff.js';
import { formatAddress, type Address } from './address.js';
import { isLoopback } from './loopback.js';
import { passwordOf } from './password.js';

/** Connections kept waiting between `prepare` and `commit`. */
const MAX_EARLY = 16;
const KEEP_ALIVE_MS = 60_000;
const RETRY = { firstMs: 250, longestMs: 5000 };
/** The network may still bring such an address, or the server that knows such a name. */
const NOT_UP_YET = ['EADDRNOTAVAIL', 'ENOTFOUND', 'EAI_AGAIN'];

export interface ListenerOptions {
  /** The config section, for messages: `shell`, `rpc` or `web`. */
  readonly section: string;
  readonly stateDir: string;
  readonly log: Pick<Logger, 'info' | 'warn'>;
  /** Takes a free port when the configured one is busy. */
  readonly anyPort?: boolean | undefined;
  /** The socket allows half-open, has keep-alive and no Nagle delay, and its errors only close it. */
  readonly onConnection: (socket: Socket) => void;
  /** Trouble after the port was bound, such as running out of descriptors. */
  readonly onError: (error: Error) => void;
}

interface Binding {
  readonly wanted: Address;
  readonly bound: Address;
  readonly server: Server;
  readonly early: Socket[];
}

const ignore = (): void => undefined;

export class Listener {
  #current: Binding | undefined;
  #restoring: Promise<void> | undefined;
  /** The next try at an address that is not up yet. */
  #waiting: { wanted: Address; failure: string; timer: NodeJS.Timeout } | undefined;

  constructor(private readonly options: ListenerOptions) {}

  /** The numeric address and the port in use. */
  get bound(): Address | undefined {
    return this.#current?.bound;
  }

  /** `bound` as `HOST:PORT`. */
  get address(): string | undefined {
    return this.bound && formatAddress(this.bound);
  }

  /**
   * Binds `wanted` unless it is bound already; `undefined` stops listening. Nothing is served until `commit`.
   * An address that is not up yet is tried again from then on. It is a failure only if a working one would be lost.
   */
  async prepare(wanted: Address | undefined): Promise<{ commit(): void; abort(): void; address?: string }> {
    await this.#restoring;
    const resume = this.#pauseRetrying();
    const old = this.#current;
    if (old && wanted && formatAddress(old.wanted) === formatAddress(wanted)) return { commit: ignore, abort: ignore };
    let next: Binding | undefined;
    let missing: Error | undefined;
    const abort = (): void => {
      release(next);
      resume();
      if (old && !old.server.listening) this.#restoring = listen(old.server, old.bound).catch(this.options.onError);
    };
    try {
      if (wanted) next = await this.#bind(wanted);
    } catch (error) {
      missing = error as Error;
      if (old || !NOT_UP_YET.includes(errorCode(missing.cause) ?? '')) {
        abort();
        await this.#restoring;
        throw error;
      }
    }
    const commit = (): void => {
      release(old);
      this.#serve(next);
      if (wanted && missing) this.#retry(wanted, missing.message);
    };
    return { commit, abort, address: next && formatAddress(next.bound) };
  }

  /** Stops listening. Open connections are their owner's to end. */
  async close(): Promise<void> {
    this.#pauseRetrying();
    await this.#restoring;
    release(this.#current);
    this.#current = undefined;
  }

  #serve(binding: Binding | undefined): void {
    this.#current = binding;
    for (const socket of binding?.early.splice(0) ?? []) if (!socket.destroyed) this.options.onConnection(socket);
  }

  /** `reported` is the failure that is in the log already. */
  #retry(wanted: Address, failure: string, reported?: string, retries = 0): void {
    const { log, section } = this.options;
    if (failure !== reported) log.warn(`${failure} It will be tried again until it works.`);
    const attempt = async (): Promise<void> => {
      try {
        const binding = await this.#bind(wanted);
        if (this.#waiting !== waiting) return release(binding);
        this.#waiting = undefined;
        this.#serve(binding);
        log.info(`${section}.listen: listening on ${this.address} now.`);
      } catch (error) {
        if (this.#waiting !== waiting) return;
        this.#retry(wanted, errorMessage(error), failure, retries + 1);
      }
    };
    const waiting = { wanted, failure, timer: setTimeout(() => void attempt(), backoffMs(retries, RETRY)).unref() };
    this.#waiting = waiting;
  }

  /** Gives what takes the retries up again. */
  #pauseRetrying(): () => void {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    clearTimeout(waiting?.timer);
    return waiting ? () => this.#retry(waiting.wanted, waiting.failure, waiting.failure) : ignore;
  }

  async #bind(wanted: Address): Promise<Binding> {
    const { section, stateDir, anyPort, onConnection, onError } = this.options;
    const explain = (cause: unknown): never => {
      throw new Error(`${section}.listen: cannot listen on ${formatAddress(wanted)}: ${reason(cause, wanted)}`, {
        cause,
      });
    };
    const host = await resolve(wanted.host).catch(explain);
    if (!isLoopback(host) && !passwordOf(stateDir).isSet()) {
      throw new Error(
        `${section}.listen: other machines can reach ${formatAddress(wanted)}, and no password is set. ` +
          `Set one with "pinlane passwd --state-dir ${stateDir}", or listen on 127.0.0.1:${wanted.port}.`,
      );
    }

    const early: Socket[] = [];
    const settings = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
    const server = createServer(settings, (socket) => {
      socket.on('error', ignore);
      if (this.#current?.server === server) onConnection(socket);
      else if (early.length < MAX_EARLY) early.push(socket);
      else socket.destroy();
    });
    // Linux will not bind a port on all addresses while it is bound on one, nor the other way round.
    if (this.bound?.port === wanted.port) this.#current?.server.close();
    await listen(server, { host, port: wanted.port })
      .catch((error) =>
        anyPort && errorCode(error) === 'EADDRINUSE' ? listen(server, { host, port: 0 }) : explain(error),
      )
      .then(() => server.on('error', onError));
    return { wanted, bound: { host, port: (server.address() as AddressInfo).port }, server, early };
  }
}

async function resolve(host: string): Promise<string> {
  if (isIP(host)) return host;
  if (host === 'localhost') return '127.0.0.1';
  const { lookup } = await import('node:dns/promises');
  return (await lookup(host)).address;
}

async function listen(server: Server, address: Address): Promise<void> {
  await once(server.listen({ ...address }), 'listening');
}

function release(binding: Binding | undefined): void {
  binding?.server.close();
  for (const socket of binding?.early.splice(0) ?? []) socket.destroy();
}

function reason(error: unknown, { host, port }: Address): string {
  switch (errorCode(error)) {
    case 'EADDRINUSE':
      return `the port is in use, perhaps by another pinlane. Stop that program ("ss -ltnp sport = ${port}" names it) or choose another port.`;
    case 'EACCES':
      return 'this user may not bind that port. Choose one above 1023.';
    case 'EADDRNOTAVAIL':
    case 'EAFNOSUPPORT':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `${host} is not an address of this machine. Use 127.0.0.1, or 0.0.0.0 for all of its addresses.`;
    default:
      return errorMessage(error);
  }
}
