// `safe.json`: what `pinlane safe` must put right. By the time of a crash, the config may have been edited or broken.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { OutputSource, PinSource } from '../../hw/driver.js';
import { tryWriting } from '../storage/atomic-write.js';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';
import type { SafeLevel, SafeState } from './safe-level.js';

export interface PlanEntry extends SafeState {
  /** As the config named it. It gives a pin's name its meaning. */
  readonly board: string;
}

export interface Plan {
  /** The config that it came from. */
  readonly file: string;
  readonly entries: readonly PlanEntry[];
}

/** Version 2. A line is spelt with the config file's keys. */
interface Stored {
  /** Chips may be numbered otherwise after a reboot, which also resets every line. Absent in version 1. */
  readonly boot?: string | undefined;
  readonly file: string;
  readonly lines: readonly StoredLine[];
}

interface StoredLine {
  readonly name: string;
  readonly kind: SafeState['kind'];
  readonly board: string;
  readonly level: SafeLevel;
  readonly timed?: boolean | undefined;
  readonly pin?: string | number;
  readonly pwm?: string;
  readonly onboard?: string;
  readonly active_low?: boolean;
  readonly backend?: PinSource['backend'];
  readonly force?: boolean;
  readonly pull?: PinSource['pull'];
  readonly drive?: PinSource['drive'];
}

/** A device in version 1. */
interface OldDevice {
  readonly name: string;
  readonly kind: SafeState['kind'];
  readonly safe?: SafeLevel;
  readonly maxOnMs?: number;
  readonly source: Pick<StoredLine, 'pin' | 'backend' | 'force' | 'pull' | 'drive'> & {
    readonly channel?: string;
    readonly name?: string;
    readonly activeLow?: boolean;
  };
}

function upgrade({ name, kind, safe = 'off', maxOnMs, source }: OldDevice, board: string): StoredLine {
  const { pin, channel: pwm, name: onboard, activeLow: active_low, backend, force, pull, drive } = source;
  const level = safe === 'keep' && maxOnMs !== undefined ? 'off' : safe;
  return { name, kind, board, level, pin, pwm, onboard, active_low, backend, force, pull, drive };
}

function decode(fields: Readonly<Record<string, unknown>>, version: number): Stored {
  const { boot, file, board, devices } = fields;
  const lines =
    version === 1 && Array.isArray(devices)
      ? devices.map((device: OldDevice) => upgrade(device, board as string))
      : fields.lines;
  if (typeof file !== 'string' || !Array.isArray(lines) || !lines.every(isLine)) throw new Error('it lists no lines');
  return { boot: boot as string | undefined, file, lines };
}

function isLine(line: Partial<StoredLine> | null): line is StoredLine {
  const { name, kind = '', board, level = '', pin, pwm, onboard } = line ?? {};
  return (
    typeof name === 'string' &&
    typeof board === 'string' &&
    ['output', 'led', 'buzzer'].includes(kind) &&
    ['off', 'on', 'keep'].includes(level) &&
    ['string', 'number'].includes(typeof (pin ?? pwm ?? onboard))
  );
}

function toLine({ name, kind, board, level, timed, source }: PlanEntry): StoredLine {
  const line = { name, kind, board, level, timed: timed || undefined };
  switch (source.type) {
    case 'pin': {
      const { pin, activeLow, backend, force, pull, drive } = source;
      return { ...line, pin, active_low: activeLow, backend, force, pull, drive };
    }
    case 'pwm':
      return { ...line, pwm: source.channel, active_low: source.activeLow };
    case 'onboard':
      return { ...line, onboard: source.name };
    case 'virtual':
      return line;
  }
}

function toEntry(line: StoredLine): PlanEntry {
  const { name, kind, board, level, timed = false } = line;
  return { name, kind, board, level, timed, source: sourceOf(line) };
}

function sourceOf(line: StoredLine): OutputSource {
  const { pin, pwm, onboard = '', active_low: activeLow = false, backend = 'auto', force = false, pull, drive } = line;
  if (pin !== undefined) return { type: 'pin', pin, activeLow, backend, force, pull, drive };
  return pwm === undefined ? { type: 'onboard', name: onboard } : { type: 'pwm', channel: pwm, activeLow };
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
  private readonly files: VersionedFile<Stored>[];
  private readonly boot = bootId();

  constructor(stateDir: string, sockets: readonly string[], warn: (message: string) => void) {
    const names = [path.join(stateDir, 'safe.json'), ...sockets.map((socket) => `${socket}.safe.json`)];
    const doubt = (message: string): void => {
      this.unreadable = true;
      warn(message);
    };
    this.files = names.map((name) => new VersionedFile(name, { version: 2, volatile: true, decode }, doubt));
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

  /** Throws if it can be kept nowhere. With no entries there is nothing to put right, and no file. */
  save({ file, entries }: Plan): void {
    const failures: string[] = [];
    const takes = (place: VersionedFile<Stored>): boolean => {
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
