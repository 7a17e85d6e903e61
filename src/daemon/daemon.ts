import { statSync } from 'node:fs';
import { detectBoard } from '../../hw/boards/detect.js';
import type { Hardware } from '../../hw/driver.js';
import type { openLinuxHardware } from '../../hw/linux.js';
import { Simulator } from '../../hw/simulator.js';
import type { Part } from '../commands/part.js';
import { WATCHDOG_TASK } from '../commands/builtin/tasks.js';
import { ConfigError } from '../config/config-error.js';
import type { Config } from '../config/types.js';
import type { Logger } from '../log/logger.js';
import type { Logs } from '../log/logs.js';
import type { Scheduler } from '../sched/scheduler.js';
import { errorMessage } from '../text/error-message.js';
import { Core } from './core.js';
import { endsWithin } from './deadline.js';
import type { Notifier } from './notifier.js';
import { createParts } from './parts.js';
import { planOf, SafePlanFile } from './safe-plan.js';
import { readConfig, type Settings } from './settings.js';

/** How long tasks get to clean up before the outputs are made safe without them. */
const CLEAN_UP_MS = 2000;
const RELEASE_MS = 10_000;

type LinuxHardware = Awaited<ReturnType<typeof openLinuxHardware>>;

/** The daemon's life: start, reload, stop, one at a time. */
export class Daemon {
  readonly core: Core;
  readonly parts: ReadonlyMap<string, Part>;
  private readonly log: Logger;
  private readonly plan: SafePlanFile | undefined;
  private notifier: Notifier | undefined;
  private recording: { close(): void | Promise<void> } | undefined;
  /** The start or reload under way. */
  private busy: Promise<unknown> = Promise.resolve();
  private waitingReload: Promise<void> | undefined;
  private stopped: Promise<void> | undefined;

  /** Reads the config and finds the hardware, but touches nothing. */
  static async create(settings: Settings, scheduler: Scheduler, logs: Logs): Promise<Daemon> {
    const config = await readConfig(settings, logs.logger('config'));
    const now = (): number => scheduler.now();
    if (settings.sim) return new Daemon(settings, config, scheduler, logs, new Simulator({ now }), undefined);
    const { openLinuxHardware } = await import('../../hw/linux.js');
    const linux = await openLinuxHardware({ board: detectBoard(config.board), now, stateDir: settings.stateDir });
    return new Daemon(settings, config, scheduler, logs, linux, linux);
  }

  private constructor(
    private readonly settings: Settings,
    config: Config,
    scheduler: Scheduler,
    logs: Logs,
    hardware: Hardware,
    private readonly linux: LinuxHardware | undefined,
  ) {
    const { stateDir } = settings;
    this.log = logs.logger('daemon');
    this.core = new Core({ scheduler, hardware, logs, config, stateDir, reload: () => this.reload() });
    this.parts = createParts(this.core, settings);
    this.core.parts.push(...this.parts.values());
    this.plan = linux && new SafePlanFile(stateDir, (message) => this.log.warn(message));
  }

  /** If it rejects, call `stop` to undo what was begun. */
  start(): Promise<void> {
    return this.inTurn(async () => {
      const { core, settings } = this;
      await core.apply(core.config, async () => {
        if (settings.record === undefined) return;
        const { startRecording } = await import('../trace/recorder.js');
        const limitBytes = settings.recordLimit && Math.ceil(settings.recordLimit * 2 ** 20);
        this.recording = await startRecording(core, settings.record, { limitBytes, mode: settings.mode });
      });
      await this.linux?.releaseLeftovers();
      await Promise.all([this.plan?.save(planOf(core.config)), core.devices.feed.ready()]);
      this.log.info(`ready: ${this.summary()}`);
      await this.reportToSystemd();
    });
  }

  /** Requests that come while one waits share it: it will read the file after all of them were made. */
  reload(): Promise<void> {
    return (this.waitingReload ??= this.inTurn(async () => {
      this.waitingReload = undefined;
      if (this.stopped) throw new Error('The daemon is stopping.');
      void this.notifier?.reloading();
      let note = '';
      try {
        await this.applyFile();
        this.log.info(`reloaded: ${this.summary()}`);
      } catch (error) {
        const lines = errorMessage(error).split('\n');
        for (const line of [...lines, 'The reload was refused, and nothing was changed.']) this.log.error(line);
        note = `; last reload refused: ${lines[0]}`;
        throw error;
      } finally {
        await this.notifier?.ready(this.summary() + note);
      }
    }));
  }

  /** Leaves outputs safe, LED triggers restored and pins released. Bounded in time, and never rejects. */
  stop(): Promise<void> {
    return (this.stopped ??= this.shutDown());
  }

  private async applyFile(): Promise<void> {
    const config = await readConfig(this.settings, this.core.logs.logger('config'));
    if (statSync(config.file).size === 0 && this.core.config.devices.length > 0) {
      // What a save onto a full disk leaves behind, and it would switch every relay off.
      const message = 'The file is empty. Save it again; to drop every device, leave at least a comment in it.';
      throw new ConfigError(config.file, [{ message }]);
    }
    if (this.linux && config.board !== this.core.config.board) {
      const message = 'Another board gives every pin another meaning, so this change needs a restart.';
      throw new ConfigError(config.file, [{ key: 'board', message }]);
    }
    await this.core.apply(config);
    await Promise.all([this.plan?.save(planOf(config)), this.core.devices.feed.ready()]);
  }

  private async shutDown(): Promise<void> {
    const { core, log } = this;
    const told = this.notifier?.stopping();
    await endsWithin(RELEASE_MS, this.busy);
    if (!(await endsWithin(CLEAN_UP_MS, this.endTasks()))) {
      const names = core.scheduler.tasks().map(({ name }) => name);
      log.warn(`Stopping without waiting for: ${names.join(', ') || 'open connections'}.`);
    }
    try {
      const released = core.devices.close().then(() => this.linux?.close());
      if (await endsWithin(RELEASE_MS, released)) {
        if (core.devices.all().every(({ fault }) => !fault)) this.plan?.removeOwn();
      } else log.error('The pins were not released in time. Run "pinlane safe".');
    } catch (error) {
      log.error(`${errorMessage(error)} Run "pinlane safe".`);
    }
    await told;
  }

  private async endTasks(): Promise<void> {
    try {
      await this.recording?.close();
    } catch (error) {
      this.log.warn(errorMessage(error));
    }
    const stopping = this.core.stopWork();
    const tasks = this.core.scheduler.tasks();
    for (const task of tasks) task.kill();
    await Promise.allSettled([stopping, ...tasks.map((task) => task.toPromise())]);
  }

  private async reportToSystemd(): Promise<void> {
    const address = process.env.NOTIFY_SOCKET;
    if (!address) return;
    const { scheduler, simon, logs } = this.core;
    const { Notifier } = await import('./notifier.js');
    const notifier = (this.notifier = new Notifier(address, logs.logger('systemd')));
    await notifier.ready(this.summary());
    scheduler.spawn(() => notifier.watchdog(), { name: WATCHDOG_TASK });
    // Each status costs a fork, so it follows the mode and not the game.
    let { mode } = simon;
    simon.changed.connect(() => {
      if (mode === simon.mode || this.stopped) return;
      mode = simon.mode;
      notifier.status(this.summary());
    });
  }

  private summary(): string {
    const { devices, simon, simulated } = this.core;
    const count = devices.all().length;
    const places = [...this.parts].flatMap(([name, { address }]) => (address ? [`${name} ${address}`] : []));
    return [
      `mode ${simon.mode}`,
      `${count} ${simulated ? 'simulated ' : ''}device${count === 1 ? '' : 's'}`,
      ...places,
    ].join(', ');
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.busy.then(work);
    this.busy = done.catch(() => {});
    return done;
  }
}
