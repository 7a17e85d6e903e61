// The names that typed code sees, besides its own variables and the globals.
import { format } from 'node:util';
import type { DaemonContext } from '../../context/daemon-context.js';
import type { DeviceHandles } from '../../devices/handles.js';
import type { Operation } from '../../sched/index.js';
import type { ResourceScope } from '../../scripts/resource-scope.js';
import { shellTimers } from '../../scripts/user-timers.js';
import type { Terminal } from '../terminal.js';
import { showBriefly } from './show.js';

/** The function gives the same scope each time, with its devices brought up to date. */
export function createScope(
  daemon: DaemonContext,
  library: object,
  resources: ResourceScope,
  handles: DeviceHandles,
  terminal: Terminal,
): () => object {
  const print = (...values: unknown[]): void => terminal.stream(format(...values));
  const own = {
    ...shellTimers(daemon.scheduler, resources, (error) => terminal.stream(`error: ${showBriefly(error)}`)),
    devices: handles.of(daemon.devices),
    scheduler: daemon.scheduler,
    simon: daemon.simon,
    log: daemon.logs.logger('shell'),
    pinlane: library,
    print,
    console: { ...console, log: print, info: print, warn: print, error: print, debug: print },
    *command(line: string): Operation<unknown> {
      handles.check('run a command');
      return (yield* daemon.commands.run(line, { origin: 'shell', emit: ({ text }) => terminal.stream(text) })).data;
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
  return () => {
    const names = daemon.devices.all().map(({ name }) => name);
    if (known === names.join()) return scope;
    known = names.join();
    for (const name of Object.getOwnPropertyNames(scope)) delete scope[name];
    for (const [name, value] of Object.entries(library)) define(name, () => value);
    for (const name of names) {
      // `green-led` is `green_led` in JavaScript.
      define(name.replaceAll('-', '_'), () => own.devices.get(name), ` "set ${name} on" switches a device.`);
    }
    for (const [name, value] of Object.entries(own)) define(name, () => value);
    return scope;
  };
}
