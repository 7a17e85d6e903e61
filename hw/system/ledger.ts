import path from 'node:path';
import * as v from 'valibot';
import { VersionedFile } from '../../src/storage/versioned-file.js';
import { HardwareError } from '../driver.js';
import { tryReadAttribute } from './attributes.js';

// An entry says what to write where, so one that points anywhere but at a pin or an LED is not believed.
const matching = (pattern: RegExp): v.GenericSchema<string> => v.pipe(v.string(), v.regex(pattern));

/** A GPIO line or PWM channel in use through sysfs. */
const EXPORT = v.object({
  kind: v.literal('export'),
  /** The folder with the `export` and `unexport` files. */
  control: matching(/\/sys\/class\/(gpio|pwm\/pwmchip\d+)$/),
  number: v.pipe(v.number(), v.integer()),
  output: v.boolean(),
  /** Somebody else exported it. */
  adopted: v.boolean(),
});

/** How an LED was before we took it over. */
const LED = v.object({
  kind: v.literal('led'),
  folder: matching(/\/sys\/class\/leds\/[^/]+$/),
  trigger: v.string(),
  settings: v.record(matching(/^\w+$/), v.string()),
  /** Absent for an output, which keeps the level last written. */
  brightness: v.optional(v.string()),
});

export type ExportEntry = v.InferOutput<typeof EXPORT>;
export type LedEntry = v.InferOutput<typeof LED>;
export type LedgerEntry = ExportEntry | LedEntry;

/** `user` is the process that has it now: its id and start time, since ids are used again. */
type Row = LedgerEntry & { readonly user?: string };

const FORMAT = {
  version: 1,
  volatile: true,
  schema: v.object({ boot: v.optional(v.string()), entries: v.record(v.string(), v.unknown()) }),
};

/**
 * What we have changed in the kernel and must give back, kept in a file so that it outlives a SIGKILL.
 *
 * A reboot undoes all of it, so the file counts for one boot only and is never synced to the disk. For the same
 * reason, one that cannot be read or written is no reason to leave a relay uncontrolled: memory stands in.
 */
export class Ledger {
  private readonly file: VersionedFile<{ boot?: string | undefined; entries: Record<string, unknown> }>;
  private readonly boot: string | undefined;
  private readonly user = identify(process.pid);
  private rows: Record<string, Row> = {};
  private saved = true;

  constructor(stateDir: string, root: string) {
    this.file = new VersionedFile(path.join(stateDir, 'hardware.json'), FORMAT, () => {});
    this.boot = tryReadAttribute(`${root}/proc/sys/kernel/random/boot_id`);
  }

  /** Throws if another pinlane that is still running has it. */
  find<E extends LedgerEntry>(key: string, where: string): E | undefined {
    const row = this.load()[key];
    if (row && this.usedByOther(row)) {
      const pid = parseInt(row.user!);
      throw new HardwareError(`${where} is held by another pinlane (process ${pid}). Stop that one first.`);
    }
    return row as E | undefined;
  }

  /** Call it before making the change, so that no moment of death leaves one unrecorded. */
  hold(key: string, entry: LedgerEntry): void {
    this.load()[key] = { ...entry, user: this.user };
    this.save();
  }

  /** The change stays in place, for a later run to take up. */
  leave(key: string, entry: LedgerEntry): void {
    this.load()[key] = { ...entry, user: undefined };
    this.save();
  }

  forget(key: string): void {
    delete this.load()[key];
    this.save();
  }

  /** The entries of runs that have ended. */
  leftovers(): LedgerEntry[] {
    return Object.values(this.load()).filter((row) => row.user !== this.user && !this.usedByOther(row));
  }

  private usedByOther({ user }: Row): boolean {
    return typeof user === 'string' && user !== this.user && identify(parseInt(user)) === user;
  }

  /** Read afresh each time, as each board that `pinlane safe` opens has a ledger of its own. */
  private load(): Record<string, Row> {
    if (!this.saved) return this.rows;
    const stored = this.file.load();
    const entries = stored && stored.boot === this.boot ? Object.entries(stored.entries) : [];
    this.rows = Object.fromEntries(entries.filter(([, row]) => v.is(EXPORT, row) || v.is(LED, row))) as Record<
      string,
      Row
    >;
    return this.rows;
  }

  private save(): void {
    try {
      const isEmpty = Object.keys(this.rows).length === 0;
      if (!isEmpty) this.file.saveNow({ boot: this.boot, entries: this.rows });
      this.saved = !isEmpty || this.file.remove();
    } catch {
      this.saved = false;
    }
  }
}

function identify(pid: number): string | undefined {
  const stat = tryReadAttribute(`/proc/${pid}/stat`);
  // The second field is the command's name, which may hold anything. The state is the third, the start time the 22nd.
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields && fields[0] !== 'Z' ? `${pid}@${fields[19]}` : undefined;
}
