// The telnet shell as a part of the daemon: its port, and who gets a place. The rest loads with the first client.
import type { Socket } from 'node:net';
import { LingeringSockets } from '../access/lingering-close.js';
import { Listener } from '../access/listener.js';
import type { Config } from '../config/types.js';
import type { DaemonContext } from '../context/daemon-context.js';
import type { Change, Part } from '../context/part.js';
import type { Logger } from '../log/logger.js';
import { errorMessage } from '../text/error-message.js';
import { oncePer } from '../timing/token-bucket.js';
import type { Session, SessionOptions } from './session.js';

/** How long a stopping daemon waits for its clients to take their last line. */
const STOP_MS = 200;
const LINGER_MS = 2000;
const WARN_EVERY_MS = 60_000;

export interface ShellOptions extends Pick<SessionOptions, 'library' | 'timeouts'> {
  /** Takes a free port when the configured one is busy. */
  readonly anyPort?: boolean | undefined;
}

export class Shell implements Part {
  readonly #listener: Listener;
  readonly #log: Logger;
  readonly #lingering = new LingeringSockets(LINGER_MS);
  /** A client has its place while the code for its session loads. */
  readonly #clients = new Map<Socket, Session | undefined>();
  readonly #mayWarn = oncePer(WARN_EVERY_MS);
  #maxClients = 0;
  #onEmpty: (() => void) | undefined;

  constructor(
    private readonly daemon: DaemonContext,
    private readonly options: ShellOptions,
  ) {
    this.#log = daemon.logs.logger('shell');
    this.#listener = new Listener({
      section: 'shell',
      log: this.#log,
      stateDir: daemon.stateDir,
      anyPort: options.anyPort,
      onConnection: (socket) => this.#admit(socket),
      onError: (error) => this.#warn(`cannot accept a connection: ${error.message}`),
    });
  }

  get address(): string | undefined {
    return this.#listener.address;
  }

  async prepare({ shell }: Config): Promise<Change> {
    const change = await this.#listener.prepare(shell.listen);
    const commit = (): void => {
      this.#maxClients = shell.maxClients;
      change.commit();
    };
    return { ...change, commit };
  }

  async close(): Promise<void> {
    for (const session of this.#clients.values()) session?.end('pinlane is stopping.');
    await this.#listener.close();
    if (this.#clients.size > 0) {
      let timer;
      await new Promise<void>((resolve) => {
        this.#onEmpty = resolve;
        timer = setTimeout(resolve, STOP_MS);
      });
      clearTimeout(timer);
    }
    for (const socket of this.#clients.keys()) socket.destroy();
    this.#lingering.destroyAll();
  }

  #admit(socket: Socket): void {
    if (this.#clients.size >= this.#maxClients && !this.#makeRoom()) {
      const reason = `the shell is full (max_clients = ${this.#maxClients})`;
      this.#warn(`turned a client away: ${reason}`);
      return this.#lingering.close(socket, `error: ${reason}. Close another connection, or raise that in [shell].\r\n`);
    }
    this.#clients.set(socket, undefined);
    socket.once('close', () => this.#dismiss(socket));
    this.#serve(socket).catch((error: unknown) => {
      this.#warn(`cannot serve a client: ${errorMessage(error)}`);
      socket.destroy();
    });
  }

  async #serve(socket: Socket): Promise<void> {
    const { Session } = await import('./session.js');
    if (socket.destroyed) return;
    const session = new Session(this.daemon, socket, {
      ...this.options,
      onBrowser: () => this.#warn('dropped a connection that began like HTTP: this port is for telnet'),
      onFinished: () => this.#dismiss(socket),
    });
    this.#clients.set(socket, session);
  }

  #makeRoom(): boolean {
    const [socket] = [...this.#clients].find(([, session]) => session?.abandoned) ?? [];
    if (socket) this.#dismiss(socket, 'error: A new client needed this place.\n');
    return this.#clients.size < this.#maxClients;
  }

  #dismiss(socket: Socket, lastText?: string): void {
    if (!this.#clients.delete(socket)) return;
    this.#lingering.close(socket, lastText);
    if (this.#clients.size === 0) this.#onEmpty?.();
  }

  /** Strangers cause these, and must not be able to fill the log. */
  #warn(message: string): void {
    if (this.#mayWarn(message, performance.now())) this.#log.warn(message);
  }
}
