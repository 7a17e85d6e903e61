// A module run in a process of its own, and called as a daemon is.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Duplex } from 'node:stream';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { currentOwner } from '../../sched/index.js';
import { Call } from './call.js';
import { Link } from './link.js';
import { checkTimeout, DEFAULT_TIMEOUT_MS, endWith, Peer, type AnyModule, type Remote } from './peer.js';
import { MAX_RESPONSE_BYTES } from '../protocol.js';

const LEAST_START_MS = 30_000;
const GRACE_MS = 2000;

export interface ChildOptions {
  readonly cwd?: string;
  /** The parent's by default. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** For each call that names none: 10,000 by default. */
  readonly timeoutMs?: number;
}

/**
 * Starts Node.js on `module`, a path or a URL, and makes its exported functions callable. They may be plain, async
 * or generator functions. The child shares the parent's standard output and error, and ends with the parent.
 *
 * ```ts
 * const child = await startChild<typeof import('./sums.js')>(new URL('./sums.js', import.meta.url));
 * await child.functions.add(1, 2);
 * await child.close();
 * ```
 */
export function startChild<Module = AnyModule>(module: string | URL, options: ChildOptions = {}): Call<Child<Module>> {
  const { cwd, env } = options;
  const timeoutMs = checkTimeout(options.timeoutMs ?? DEFAULT_TIMEOUT_MS);
  const url = module instanceof URL || module.startsWith('file:') ? String(module) : pathToFileURL(module).href;
  const owner = currentOwner();
  return new Call(async (signal) => {
    const { spawn } = await import('node:child_process');
    const entry = fileURLToPath(new URL('./rpc-child.entry.js', import.meta.url));
    // Calls get a descriptor of their own, so the module may print what it likes.
    const started = spawn(process.execPath, [entry, url], {
      cwd,
      env,
      stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
    });
    await once(started, 'spawn').catch((cause: Error) => {
      throw new Error(`Cannot start a child process${cwd ? ` in ${cwd}` : ''}: ${cause.message}.`, { cause });
    });
    const link = new Link(started.stdio[3] as Duplex, `child process ${started.pid}`, MAX_RESPONSE_BYTES);
    endWith(owner, link);
    const child = new Child<Module>(link, timeoutMs, started);
    try {
      await link.request('ping', [], { timeoutMs: Math.max(timeoutMs, LEAST_START_MS), signal });
      return child;
    } catch (error) {
      await child.close();
      throw error;
    }
  });
}

/** A running child process. It keeps the parent alive until `close`. */
export class Child<Module = AnyModule> extends Peer {
  readonly pid: number;
  readonly functions: Remote<Module> = this.remote('');
  /** Resolves with the exit status, or the name of the signal that ended the process. */
  readonly exited: Promise<number | string>;

  /** @internal */
  constructor(link: Link, timeoutMs: number, started: ChildProcess) {
    super(link, timeoutMs);
    this.pid = started.pid!;
    this.exited = new Promise((resolve) => started.once('exit', (status, signal) => resolve(status ?? signal!)));
    void link.closed.then(() => {
      // A child that is stuck in a loop never sees its connection end.
      const timer = setTimeout(() => started.kill('SIGKILL'), GRACE_MS);
      return this.exited.then(() => clearTimeout(timer));
    });
  }

  /** Kills the open calls, whose `finally` blocks get 2 s, and gives what `exited` does. */
  close(): Call<number | string> {
    this.link.drop('it was closed');
    return new Call(() => this.exited);
  }
}
