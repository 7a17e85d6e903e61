// The daemon's JSON-RPC listeners: the control socket always, and TCP when the config has [rpc].
import type { Server, Socket } from 'node:net';
import { LingeringSockets } from '../../access/lingering-close.js';
import { Listener } from '../../access/listener.js';
import type { Config } from '../../config/types.js';
import type { DaemonContext } from '../../context/daemon-context.js';
import type { Change, Part } from '../../context/part.js';
import { killAll, type Task } from '../../sched/index.js';
import { errorMessage } from '../../text/error-message.js';
import { ErrorCode, errorText, RpcError } from '../protocol.js';
import { listenOnSocket } from './control-socket.js';

/** For each of the two listeners, so that the network cannot lock `ctl` out. */
export const MAX_CLIENTS = 32;

export interface RpcOptions {
  readonly socket: string;
  /** Takes a free port, and a socket name beside the given one, when those are busy. */
  readonly anyPort?: boolean | undefined;
}

export class RpcServer implements Part {
  private control: { server: Server; file: string } | undefined;
  private readonly tcp: Listener;
  private readonly local = new Set<Socket>();
  private readonly remote = new Set<Socket>();
  private readonly refused = new LingeringSockets();
  private readonly sessions = new Set<Task>();
  private readonly notifications = new Set<Task>();
  /** Clients that come before the first commit wait for this, as there are no devices yet. */
  private readonly ready: Promise<void>;
  private becomeReady = (): void => {};

  constructor(
    private readonly daemon: DaemonContext,
    private readonly options: RpcOptions,
  ) {
    this.ready = new Promise((resolve) => (this.becomeReady = resolve));
    this.tcp = new Listener({
      section: 'rpc',
      log: daemon.logs.logger('rpc'),
      stateDir: daemon.stateDir,
      anyPort: options.anyPort,
      onConnection: (socket) => this.accept(socket, this.remote),
      onError: (error) => this.report(error),
    });
  }

  /** The control socket's path. */
  get address(): string | undefined {
    return this.control?.file;
  }

  get tcpAddress(): string | undefined {
    return this.tcp.address;
  }

  async prepare(config: Config): Promise<Change> {
    const first = !this.control;
    if (first) {
      this.control = await listenOnSocket(this.options.socket, this.options.anyPort ?? false);
      this.control.server.on('connection', (socket) => this.accept(socket, this.local));
      this.control.server.on('error', (error) => this.report(error));
    }
    const change = await this.tcp.prepare(config.rpc?.listen).catch((error: unknown) => {
      if (first) this.closeControl();
      throw error;
    });
    return {
      address: this.address,
      commit: () => {
        const before = this.tcpAddress;
        change.commit();
        this.becomeReady();
        if (!this.tcpAddress) for (const socket of this.remote) socket.destroy();
        else if (this.tcpAddress !== before) this.daemon.logs.logger('rpc').info(`listening on ${this.tcpAddress}`);
      },
      abort: () => {
        change.abort();
        if (first) this.closeControl();
      },
    };
  }

  async close(): Promise<void> {
    this.closeControl();
    await this.tcp.close();
    for (const socket of this.remote) socket.destroy();
    this.refused.destroyAll();
    await killAll([...this.sessions, ...this.notifications]);
  }

  private closeControl(): void {
    this.control?.server.close();
    this.control = undefined;
    for (const socket of this.local) socket.destroy();
  }

  private accept(socket: Socket, clients: Set<Socket>): void {
    socket.on('error', () => {});
    if (clients.size >= MAX_CLIENTS) {
      const message = `${MAX_CLIENTS} clients are connected, which is the limit. Close one, and try again.`;
      return this.refused.close(socket, `${errorText(null, new RpcError(ErrorCode.overLimit, message))}\n`);
    }
    clients.add(socket);
    socket.on('close', () => clients.delete(socket));
    this.serve(socket, clients === this.remote).catch((error: unknown) => {
      socket.destroy();
      this.report(error);
    });
  }

  private async serve(socket: Socket, overTcp: boolean): Promise<void> {
    await this.ready;
    const { serveClient } = await import('./daemon-service.js');
    if (socket.destroyed) return;
    const task = serveClient(this.daemon, socket, overTcp, this.notifications);
    this.sessions.add(task);
    task.ended.once(() => this.sessions.delete(task));
  }

  private report(error: unknown): void {
    this.daemon.logs.logger('rpc').error(`cannot take a connection: ${errorMessage(error)}`);
  }
}
