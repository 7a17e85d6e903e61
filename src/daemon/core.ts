import type { Hardware } from '../../hw/driver.js';
import { Commands } from '../commands/commands.js';
import { CommandError } from '../commands/command.js';
import type { Host, RemoteEvent } from '../commands/host.js';
import type { Change, Part } from '../commands/part.js';
import type { Config } from '../config/types.js';
import { Devices } from '../devices/devices.js';
import type { Logs } from '../log/logs.js';
import type { Scheduler } from '../sched/scheduler.js';
import { Signal } from '../sched/signal.js';
import { taskStats, type TaskStats } from '../sched/stats.js';
import { Simon } from '../simon/simon.js';

export interface CoreOptions {
  readonly scheduler: Scheduler;
  readonly hardware: Hardware;
  readonly logs: Logs;
  readonly config: Config;
  /** Without one, nothing is read from or saved to a disk. */
  readonly stateDir?: string;
  /** Where Simon's seeds come from; random by default. */
  readonly seed?: () => number;
  readonly reload?: () => Promise<void>;
}

/** Devices, game and commands, and the parts that follow the config: the daemon less its process. */
export class Core implements Host {
  readonly scheduler: Scheduler;
  readonly taskStats: TaskStats;
  readonly logs: Logs;
  readonly devices: Devices;
  readonly simon: Simon;
  readonly commands: Commands = new Commands(this);
  readonly stateDir: string;
  readonly simulated: boolean;
  readonly functions: Host['functions'] = new Map();
  readonly remoteEvents = new Signal<RemoteEvent>();
  readonly reload: () => Promise<void>;
  /** Prepared and committed in this order, and closed in reverse. */
  readonly parts: Part[] = [];
  config: Config;
  publish: Host['publish'];
  private started = false;

  /** Touches no hardware until `apply`. */
  constructor({ scheduler, hardware, logs, config, stateDir, seed, reload }: CoreOptions) {
    this.scheduler = scheduler;
    // In virtual time nothing is kept waiting by a long turn.
    this.taskStats = scheduler.install(taskStats(scheduler.clock.jumpTo ? { warnAfterMs: Infinity } : {}));
    this.logs = logs;
    this.config = config;
    // No file can exist beneath /dev/null.
    this.stateDir = stateDir ?? '/dev/null';
    this.simulated = hardware.simulated;
    this.devices = new Devices(scheduler, hardware, logs.logger('devices'), stateDir);
    this.simon = new Simon({ scheduler, devices: this.devices, log: logs.logger('simon'), stateDir, seed });
    this.reload = reload ?? (() => Promise.reject(new CommandError('There is no config file to reload.', 'failed')));
  }

  /**
   * Starts on `config`, or moves to it. If it rejects, nothing has changed.
   * `opened` is awaited once the devices are there, before the game and the parts act on them.
   */
  async apply(config = this.config, opened?: () => void | Promise<void>): Promise<void> {
    const changes: Change[] = [];
    try {
      for (const part of this.parts) changes.push(await part.prepare(config));
      // Last, so that no pin moves for a file that something else refuses.
      await this.devices.apply(config);
      if (opened) await opened();
    } catch (error) {
      for (const change of changes.reverse()) change.abort();
      throw error;
    }
    // A mode chosen by command outlasts a reload, unless the file's own has changed.
    const newMode = !this.started || config.mode !== this.config.mode;
    this.config = config;
    this.started = true;
    this.simon.configure(config.simon);
    if (newMode) this.simon.setMode(config.mode);
    for (const change of changes) change.commit();
  }

  /** Ends the parts and the game. The scheduler must be running, for their tasks to clean up. */
  async stopWork(): Promise<void> {
    await Promise.allSettled([...[...this.parts].reverse(), this.simon].map(async (part) => part.close()));
  }

  async close(): Promise<void> {
    await this.stopWork();
    await this.devices.close();
  }
}
