// `safe.json`: what `pinlane safe` must make safe. By the time of a crash, the config may have been edited or broken.
import path from 'node:path';
import { existsSync, readFileSync } from 'node:fs';
import { tryWriting } from '../storage/atomic-write.js';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';
import { PLAN_FORMAT, toEntry, toLine, type StoredPlan } from './plan-format.js';
import type { SafeState } from './safe-level.js';

export interface PlanEntry extends SafeState {
  /** As the config named it. It gives a pin's name its meaning. */
  readonly board: string;
}

export interface Plan {
  /** The config that it came from. */
  readonly file: string;
  readonly entries: readonly PlanEntry[];
}

function bootId(): string | undefined {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** The plan is kept in the state folder or, if that is full or read-only, beside the control socket. */
export class PlanFile {
  private unreadable = false;
  private found = false;
  private readonly files: VersionedFile<StoredPlan>[];
  private readonly boot = bootId();

  constructor(stateDir: string, sockets: readonly string[], warn: (message: string) => void) {
    const names = [path.join(stateDir, 'safe.json'), ...sockets.map((socket) => `${socket}.safe.json`)];
    const doubt = (message: string): void => {
      this.unreadable = true;
      warn(message);
    };
    this.files = names.map((name) => new VersionedFile(name, PLAN_FORMAT, doubt));
  }

  /** The plans of this boot, the newest last. */
  load(): Plan[] {
    const plans = this.files
      .flatMap((file, index) => (index === 0 || existsSync(file.file) ? (file.load() ?? []) : []))
      .filter(({ boot = this.boot }) => boot === this.boot)
      .map(({ file, lines }) => ({ file, entries: lines.map(toEntry) }));
    this.found = plans.length > 0;
    return plans;
  }

  /** Why what `load` gave may not be all that a daemon has left, if so. */
  doubt(): string | undefined {
    if (this.unreadable) return 'a plan could not be read';
    const folder = path.dirname(this.files[0]!.file);
    const code = this.found ? undefined : tryWriting(folder);
    return code && `there is no plan, but ${folder} cannot take one (${code})`;
  }

  /** Throws if it can be kept nowhere. With no entries there is nothing to make safe, and no file. */
  save({ file, entries }: Plan): void {
    const failures: string[] = [];
    const takes = (place: VersionedFile<StoredPlan>): boolean => {
      try {
        place.saveNow({ boot: this.boot, file, lines: entries.map(toLine) });
        return true;
      } catch (error) {
        failures.push(errorMessage(error));
        return false;
      }
    };
    const kept = entries.length > 0 && this.files.find(takes);
    // The older plan then stays: it is better than none.
    if (kept === undefined) throw new Error(failures.join('; '));
    for (const place of this.files) if (place !== kept) place.remove();
  }
}
