import { setImmediate as turn } from 'node:timers/promises';
import { Simulator } from '../../hw/simulator.js';
import { parseConfig } from '../../src/config/parse.js';
import { Core } from '../../src/daemon/core.js';
import { Logs } from '../../src/log/logs.js';
import { VirtualClock } from '../../src/sched/time/clock.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';

/**
 * The daemon's core on the simulator, in this process. Time is virtual unless `realTime` is set: it passes only
 * in `advance` and `run`. `parts` is a function from the host to further parts. A task that fails fails `close`.
 * With `passForReal`, the state folder is used as by a run on real pins.
 */
export async function rig(toml, options = {}) {
  const { realTime, stateDir, seed, parts, plan } = options;
  const scheduler = new Scheduler(realTime ? {} : { clock: new VirtualClock() });
  const errors = [];
  scheduler.onError = (error) => errors.push(error);
  const { simulator = new Simulator({ now: () => scheduler.now() }) } = options;
  if (options.passForReal) simulator.simulated = false;
  const logs = new Logs();
  const config = parseConfig(toml, 'pinlane.toml');
  const host = new Core({ scheduler, hardware: simulator, logs, config, stateDir, seed, plan });
  host.parts.push(...(parts?.(host) ?? []));
  await host.apply();
  if (realTime) void scheduler.runForever();

  /** Lets the scheduler run until `promise` has settled. */
  async function settle(promise, stepMs = 1) {
    if (realTime) return promise;
    let settled = false;
    const done = () => (settled = true);
    promise.then(done, done);
    await scheduler.runFor(0);
    await turn();
    while (!settled) {
      await scheduler.runFor(stepMs);
      await turn();
    }
    return promise;
  }

  /** Starts a command as a task; what it streams gathers in `task.lines`. */
  function start(line, caller = {}) {
    const lines = [];
    const emit = (reply) => lines.push(reply.text);
    const task = scheduler.spawn(() => host.commands.run(line, { origin: 'rpc', emit, ...caller }), { name: line });
    return Object.assign(task, { lines });
  }

  return {
    host,
    devices: host.devices,
    simulator,
    scheduler,
    errors,
    start,
    /** Runs a command to its end, and gives its reply. */
    run: (line, caller) => settle(start(line, caller).toPromise()),
    advance: (ms) => scheduler.runFor(ms),
    /** Lets time pass, and promises settle, until `condition` holds. */
    async until(condition) {
      for (let waitedMs = 0; !condition(); waitedMs += 10) {
        if (waitedMs > 600_000) throw new Error(`gave up waiting for ${condition}`);
        await scheduler.runFor(10);
        await turn();
      }
    },
    /** What a reload with this text does. */
    apply: (text) => settle(host.apply(parseConfig(text, 'pinlane.toml')), 0),
    logged: () => logs.recent().map(({ message }) => message),
    async close() {
      await settle(host.close(), 0);
      if (realTime) scheduler.stop();
      if (errors.length > 0) throw errors[0];
    },
  };
}
