// The daemon's methods: every command, the functions of scripts, and a few of the protocol's own.
import type { Socket } from 'node:net';
import { passwordOf } from '../../access/password.js';
import type { Reply } from '../../commands/command.js';
import { findCommand } from '../../commands/commands.js';
import type { DaemonContext } from '../../context/daemon-context.js';
import type { Logger } from '../../log/logger.js';
import { currentTask, type Operation, type Task } from '../../sched/index.js';
import { CommandError } from '../../text/command-error.js';
import { errorMessage } from '../../text/error-message.js';
import { printable } from '../../text/printable.js';
import { callFunction, unknownMethod } from './functions.js';
import { Login } from './login.js';
import { ErrorCode, RpcError, type Id } from '../protocol.js';
import { named, positional, type Request } from './request.js';
import { Session, type Service } from './session.js';
import { Subscriptions } from './subscriptions.js';
import { Wire } from './wire.js';

const OWN_METHODS = ['run', 'subscribe', 'unsubscribe', 'cancel', 'login', 'ping'];

/** Gives the connection's task. On the Unix socket, the file's mode has already decided who may connect. */
export function serveClient(daemon: DaemonContext, socket: Socket, overTcp: boolean, notifications: Set<Task>): Task {
  const peer = socket.remoteAddress;
  const log = daemon.logs.logger('rpc');
  const wire = new Wire(socket);
  const password = passwordOf(daemon.stateDir);
  const login = overTcp && password.requiredFor(peer) ? new Login(password, peer, wire, log) : undefined;
  const subscriptions = new Subscriptions(daemon.devices, wire);
  const service = new DaemonService(daemon, wire, log, subscriptions, login);
  const name = `rpc client ${overTcp ? peer : 'local'}`;
  const { task } = new Session(daemon.scheduler, name, wire, service, notifications);
  task.ended.once(() => {
    login?.end();
    subscriptions.clear();
  });
  return task;
}

class DaemonService implements Service {
  constructor(
    private readonly daemon: DaemonContext,
    private readonly wire: Wire,
    private readonly log: Logger,
    private readonly subscriptions: Subscriptions,
    private readonly login: Login | undefined,
  ) {}

  get trusted(): boolean {
    return this.login?.done ?? true;
  }

  *call({ id, method, params }: Request): Operation<unknown> {
    if (method === 'login') return this.login && !this.trusted ? yield* this.login.attempt(params) : true;
    if (!this.trusted)
      throw new RpcError(ErrorCode.loginNeeded, 'This daemon has a password. Call "login" with it first.');
    if (method === 'subscribe') return this.subscriptions.add(id, params);
    if (method === 'unsubscribe') return this.subscriptions.remove(named(method, params, 'subscription').subscription);
    if (method === 'run') return yield* this.run(id, commandOf(named(method, params, 'line', 'words')));
    if (findCommand(method)) return (yield* this.run(id, [method, ...positional(method, params).map(toWord)])).data;
    const exported = this.daemon.functions.get(method);
    if (!exported) throw this.unknown(method);
    return yield* callFunction(method, exported, params);
  }

  report(method: string, error: unknown): void {
    if (!(error instanceof RpcError)) this.log.error(`"${method}" failed: ${errorMessage(error)}`);
    else if (this.trusted) this.log.warn(`the notification "${method}" failed: ${error.message}`);
  }

  private *run(id: Id | undefined, command: string | string[]): Operation<Reply> {
    currentTask().name = `rpc ${printable([command].flat().join(' ').slice(0, 60))}`;
    const emit = ({ text, data }: Reply): void => this.wire.notify('output', { id, text, data });
    try {
      return yield* this.daemon.commands.run(command, { origin: 'rpc', ...(id !== undefined && { emit }) });
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      throw new RpcError(error.kind === 'usage' ? ErrorCode.invalidParams : ErrorCode.failed, error.message);
    }
  }

  private unknown(method: string): RpcError {
    const { commands, functions } = this.daemon;
    const known = [...commands.complete(''), ...functions.keys(), ...OWN_METHODS];
    return unknownMethod(method, known, '"help" lists the commands, and "call" the functions of scripts.');
  }
}

function commandOf({ line, words }: { line?: unknown; words?: unknown }): string | string[] {
  if (typeof line === 'string' && words === undefined) return line;
  if (Array.isArray(words) && line === undefined) return words.map(toWord);
  throw new RpcError(ErrorCode.invalidParams, '"run" takes either a "line" of text or an array of "words".');
}

function toWord(value: unknown): string {
  try {
    return typeof value === 'string' ? value : JSON.stringify(value);
  } catch {
    throw new RpcError(ErrorCode.invalidParams, "A parameter is nested too deeply to be a command's word.");
  }
}
