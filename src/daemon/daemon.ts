import { statSync } from 'node:fs';
import { detectBoard } from '../../hw/boards/detect.js';
import type { LinuxHardware } from '../../hw/linux.js';
import { Simulator } from '../../hw/simulator.js';
import { lockStateDir } from '../access/state-lock.js';
import type { Change, Part } from '../context/part.js';
import { WATCHDOG_TASK } from '../commands/builtin/tasks.js';
import { ConfigError } from '../toml/config-error.js';
import { CLEAN_UP_MS } from '../devices/handles.js';
import type { Logger } from '../log/logger.js';
import type { Logs } from '../log/logs.js';
import { PlanFile } from '../safety/plan-file.js';
import { SafePlan } from '../safety/safe-plan.js';
import type { Scheduler } from '../sched/index.js';
import { errorMessage } from '../text/error-message.js';
import type { Recording } from '../trace/recorder.js';
import { Core, type CoreOptions } from './core.js';
import { endsWithin } from './deadline.js';
import type { Notifier } from './systemd/notifier.js';
import { createParts } from './parts.js';
import { readConfig, type Settings } from './settings.js';
import { rereadTimeZone } from './time-zone.js';

/** The daemon's life: start, reload, stop, one at a time. */
export class Daemon {
  readonly core: Core;
  readonly parts: ReadonlyMap<string, Part>;
  private readonly log: Logger;
  private notifier: Notifier | undefined;
  private recording: Recording | undefined;
  /** The start or reload under way. */
  private busy: Promise<unknown> = Promise.resolve();
  private waitingReload: Promise<void> | undefined;
  private stopped: Promise<void> | undefined;

  /** Reads the config and takes the state folder, but touches no hardware. */
  static async create(settings: Settings, scheduler: Scheduler, logs: Logs): Promise<Daemon> {
    const { sim, stateDir, anyPort } = settings;
    const config = await readConfig(settings, logs.logger('config'));
    const log = logs.logger('daemon');
    const hasFolder = await lockStateDir(stateDir).then(
      () => true,
      (error: unknown) => {
        if (!anyPort) throw error;
        log.warn(`Another pinlane is using ${stateDir}, so this one saves no scores or levels.`);
        return false;
      },
    );
    const options = { scheduler, logs, config, stateDir: hasFolder ? stateDir : undefined };
    const now = (): number => scheduler.now();
    if (sim) return new Daemon(settings, { ...options, hardware: new Simulator({ now }) });
    const { LinuxHardware } = await import('../../hw/linux.js');
    const hardwareOf = (board: string): LinuxHardware =>
      new LinuxHardware({ board: detectBoard(board), now, stateDir });
    const hardware = hardwareOf(config.board);
    const plan = new SafePlan(new PlanFile(stateDir, [settings.socket], (message) => log.warn(message)));
    return new Daemon(settings, { ...options, hardware, hardwareOf, plan }, hardware);
  }

  private constructor(
    private readonly settings: Settings,
    options: CoreOptions,
    private readonly linux?: LinuxHardware,
  ) {
    this.log = options.logs.logger('daemon');
    this.core = new Core({ ...options, reload: () => this.reload() });
    this.parts = createParts(this.core, settings);
    this.core.parts.push(...this.parts.values());
  }

  /** If it rejects, call `stop` to undo what was begun. */
  start(): Promise<void> {
    return this.inTurn(async () => {
      const { core } = this;
      await core.apply(core.config, {
        arm: async (changes) => {
          await this.openTrace();
          await this.reportToSystemd(changes);
        },
        opened: () => this.recording?.begin(),
      });
      this.followMode();
      await this.linux?.releaseLeftovers();
      await core.devices.feed.ready();
      if (!this.stopped) this.log.info(`ready: ${this.summary()}`);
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
        if (!this.stopped) await this.notifier?.ready(this.summary() + note);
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
    await this.core.apply(config, { opened: rereadTimeZone });
    await this.core.devices.feed.ready();
  }

  private async shutDown(): Promise<void> {
    const told = this.notifier?.stopping();
    const recorded = this.recording?.close().catch((error: unknown) => this.log.warn(errorMessage(error)));
    await this.core.close({ applying: this.busy });
    if (recorded) await endsWithin(CLEAN_UP_MS, recorded);
    await told;
  }

  private async openTrace(): Promise<void> {
    const { record, recordLimit, mode } = this.settings;
    if (record === undefined) return;
    const { openRecording } = await import('../trace/recorder.js');
    const limitBytes = recordLimit && Math.ceil(recordLimit * 2 ** 20);
    this.recording = await openRecording(this.core, record, { limitBytes, mode });
  }

  /** systemd's watchdog runs from "ready" on, so that comes before anything is driven or any script runs. */
  private async reportToSystemd(changes: readonly Change[]): Promise<void> {
    const address = process.env.NOTIFY_SOCKET;
    if (!address) return;
    const { scheduler, logs, config } = this.core;
    const { Notifier } = await import('./systemd/notifier.js');
    const notifier = (this.notifier = new Notifier(address, logs.logger('systemd')));
    await notifier.ready(this.summary(config.mode, changes));
    scheduler.spawn(() => notifier.watchdog(), { name: WATCHDOG_TASK });
  }

  /** Each status costs a fork, so it follows the mode and not the game. */
  private followMode(): void {
    const { simon, config } = this.core;
    let { mode } = config;
    const follow = (): void => {
      if (mode === simon.mode || this.stopped) return;
      mode = simon.mode;
      this.notifier?.status(this.summary());
    };
    simon.changed.connect(follow);
    follow();
  }

  /** `places` has each part, or its coming change. */
  private summary(
    mode = this.core.simon.mode,
    places: readonly Pick<Part, 'address'>[] = [...this.parts.values()],
  ): string {
    const { config, simulated } = this.core;
    const count = config.devices.length;
    return [
      `mode ${mode}`,
      `${count} ${simulated ? 'simulated ' : ''}device${count === 1 ? '' : 's'}`,
      ...[...this.parts.keys()].flatMap((name, i) => (places[i]?.address ? `${name} ${places[i].address}` : [])),
    ].join(', ');
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.busy.then(work);
    this.busy = done.catch(() => {});
    return done;
  }
}
