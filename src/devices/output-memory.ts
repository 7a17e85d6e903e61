import path from 'node:path';
import type { Level } from '../../hw/driver.js';
import type { Logger } from '../log/logger.js';
import type { Scheduler } from '../sched/scheduler.js';
import type { Timer } from '../sched/timers.js';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';
import { deviceTimer } from './device-timer.js';

// A change by hand is saved at once; an output that flaps costs an SD card one write a minute.
const BURST = 10;
const SPACING_MS = 60_000;

interface Saved {
  readonly outputs: Record<string, Level>;
}

function decode({ outputs }: Readonly<Record<string, unknown>>): Saved {
  const valid = typeof outputs === 'object' && outputs && Object.values(outputs).every((v) => v === 0 || v === 1);
  if (!valid) throw new Error('"outputs" is not a table of 0 and 1');
  return { outputs: outputs as Saved['outputs'] };
}

/** The levels of outputs with `initial = "restore"`, kept in `outputs.json`. */
export class OutputMemory {
  private readonly file: VersionedFile<Saved> | undefined;
  private loaded: Map<string, Level> | undefined;
  private unsaved = false;
  private failing = false;
  private timer: Timer | undefined;
  /** Each write moves this on by the spacing; it may run ahead of the clock by one burst. */
  private paidUntilMs = -Infinity;
  private saving: Promise<void> = Promise.resolve();

  constructor(
    stateDir: string | undefined,
    private readonly scheduler: Scheduler,
    private readonly log: Logger,
  ) {
    if (stateDir === undefined) return;
    this.file = new VersionedFile(path.join(stateDir, 'outputs.json'), { version: 1, decode }, (why) => log.warn(why));
  }

  recall(name: string): Level {
    return this.levels.get(name) ?? 0;
  }

  remember(name: string, level: Level): void {
    if (this.recall(name) === level) return;
    this.levels.set(name, level);
    this.saveSoon();
  }

  /** Saves what is outstanding, whatever the budget. */
  async close(): Promise<void> {
    await this.saving;
    if (this.unsaved) await this.save();
    this.timer?.cancel();
  }

  private get levels(): Map<string, Level> {
    return (this.loaded ??= new Map(Object.entries(this.file?.load()?.outputs ?? {})));
  }

  private saveSoon(): void {
    if (!this.file || this.unsaved) return;
    this.unsaved = true;
    const waitMs = this.paidUntilMs - (BURST - 1) * SPACING_MS - this.scheduler.now();
    this.timer = deviceTimer(this.scheduler, waitMs, () => void (this.saving = this.save()));
  }

  private async save(): Promise<void> {
    this.timer?.cancel();
    this.unsaved = false;
    this.paidUntilMs = Math.max(this.paidUntilMs, this.scheduler.now()) + SPACING_MS;
    try {
      await this.file?.save({ outputs: Object.fromEntries(this.levels) });
      this.failing = false;
    } catch (error) {
      if (!this.failing) {
        this.log.warn(
          `Output levels cannot be saved (${errorMessage(error)}), so a restart would restore older ones. ` +
            'Check the free space and permissions of the state folder.',
        );
      }
      this.failing = true;
      this.saveSoon();
    }
  }
}
