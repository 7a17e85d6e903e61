// The names that typed code sees, besides its own variables and the globals.
import { format } from 'node:util';
import type { DaemonContext } from '../../context/daemon-context.js';
import type { DeviceHandles } from '../../devices/handles.js';
import type { Operation } from '../../sched/waits/operation.js';
import { withOwner } from '../../sched/tasks/owner.js';
import type { Timer } from '../../sched/time/timers.js';
import type { ResourceScope } from '../../scripts/resource-scope.js';
import { showBriefly } from './show.js';

type Callback = (...args: unknown[]) => unknown;

export interface ScopeOptions {
  readonly daemon: DaemonContext;
  readonly library: object;
  readonly resources: ResourceScope;
  readonly handles: DeviceHandles;
  readonly print: (text: string) => void;
}

/** On Node's own timers, a callback that throws would end the daemon, and one that repeats would outlive the shell. */
function timers({ daemon: { scheduler }, resources, print }: ScopeOptions): Record<string, unknown> {
  const start = (kind: 'after' | 'every', callback: Callback, ms: unknown, args: unknown[]): Timer => {
    const report = (error: unknown): void => print(`error: ${showBriefly(error)}`);
    const call = (): void => {
      try {
        Promise.resolve(callback(...args)).catch(report);
      } catch (error) {
        report(error);
      }
    };
    // After an `await` in an async function, no task or hook is running to say whose timer this is.
    return withOwner(resources, () => scheduler[kind](Math.max(Number(ms) || 0, 1), call));
  };
  const clear = (timer?: Timer): void => timer?.cancel();
  const soon = (callback: Callback, ...args: unknown[]): Timer => start('after', callback, 0, args);
  return {
    setTimeout: (callback: Callback, ms: unknown, ...args: unknown[]) => start('after', callback, ms, args),
    setInterval: (callback: Callback, ms: unknown, ...args: unknown[]) => start('every', callback, ms, args),
    setImmediate: soon,
    queueMicrotask: soon,
    clearTimeout: clear,
    clearInterval: clear,
    clearImmediate: clear,
  };
}

/** `green-led` is `green_led` in JavaScript. */
function identifier(deviceName: string): string {
  return deviceName.replaceAll('-', '_');
}

/** Gives the scope, and a function that brings its devices up to date. */
export function createScope(options: ScopeOptions): { scope: object; refresh: () => void } {
  const { daemon, library, handles } = options;
  const print = (...values: unknown[]): void => options.print(format(...values));
  const own = {
    ...timers(options),
    devices: handles.of(daemon.devices),
    scheduler: daemon.scheduler,
    simon: daemon.simon,
    log: daemon.logs.logger('shell'),
    pinlane: library,
    print,
    console: { ...console, log: print, info: print, warn: print, error: print, debug: print },
    *command(line: string): Operation<unknown> {
      handles.check('run a command');
      return (yield* daemon.commands.run(line, { origin: 'shell', emit: ({ text }) => options.print(text) })).data;
    },
  };

  const scope = Object.create(null) as Record<string, unknown>;
  const define = (name: string, get: () => unknown, advice = ''): void => {
    const set = (): never => {
      throw new TypeError(`${name} is the daemon's, and cannot be assigned.${advice} "let ${name}" makes your own.`);
    };
    Object.defineProperty(scope, name, { get, set, configurable: true });
  };
  let known: string | undefined;
  const refresh = (): void => {
    const names = daemon.devices.all().map(({ name }) => name);
    if (known === names.join()) return;
    known = names.join();
    for (const name of Object.getOwnPropertyNames(scope)) delete scope[name];
    for (const [name, value] of Object.entries(library)) define(name, () => value);
    for (const name of names) {
      define(identifier(name), () => own.devices.get(name), ` "set ${name} on" switches a device.`);
    }
    for (const [name, value] of Object.entries(own)) define(name, () => value);
  };
  return { scope, refresh };
}
