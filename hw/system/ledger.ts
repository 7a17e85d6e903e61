import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { HardwareError } from '../driver.js';
import { tryReadAttribute } from './attributes.js';
import { attempt } from './failure.js';

const VERSION = 1;

/** A GPIO line or PWM channel in use through sysfs. */
export interface ExportEntry {
  readonly kind: 'export';
  /** The folder with the `export` and `unexport` files. */
  readonly control: string;
  readonly number: number;
  readonly output: boolean;
  /** Somebody else exported it. */
  readonly adopted: boolean;
}

/** How an LED was before we took it over. */
export interface LedEntry {
  readonly kind: 'led';
  readonly folder: string;
  readonly trigger: string;
  readonly settings: Readonly<Record<string, string>>;
  /** Absent for an output, which keeps the level last written. */
  readonly brightness?: string;
}

export type LedgerEntry = ExportEntry | LedEntry;

/** `user` is the process that has it now: its id and start time, since ids are used again. */
type Row = LedgerEntry & { readonly user?: string };

/**
 * What we have changed in the kernel and must give back, kept in a file so that it outlives a SIGKILL.
 *
 * A reboot undoes all of it, so the file counts for one boot only and is never synced to the disk. For the same
 * reason, one that cannot be read or written is no reason to leave a relay uncontrolled: memory stands in.
 */
export class Ledger {
  private readonly file: string;
  private readonly boot: string | undefined;
  private readonly user = identify(process.pid);
  private rows: Record<string, Row> = {};
  private saved = true;

  constructor(stateDir: string, root: string) {
    this.file = path.join(stateDir, 'hardware.json');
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

  /** Read afresh each time, as `pinlane safe` and a daemon may both be at work. */
  private load(): Record<string, Row> {
    if (!this.saved) return this.rows;
    this.rows = {};
    attempt(() => {
      const { version, boot, entries } = JSON.parse(tryReadAttribute(this.file) ?? '{}') as Record<string, unknown>;
      if (version !== VERSION || boot !== this.boot) return;
      this.rows = Object.fromEntries(Object.entries(entries as Record<string, Row>).filter(([, row]) => isEntry(row)));
    });
    return this.rows;
  }

  private save(): void {
    const draft = `${this.file}.${process.pid}`;
    this.saved = false;
    try {
      if (Object.keys(this.rows).length === 0) {
        rmSync(this.file, { force: true });
      } else {
        mkdirSync(path.dirname(this.file), { recursive: true });
        writeFileSync(draft, JSON.stringify({ version: VERSION, boot: this.boot, entries: this.rows }), { flag: 'wx' });
        renameSync(draft, this.file);
      }
      this.saved = true;
    } catch {
      attempt(() => rmSync(draft, { force: true }));
    }
  }
}

/** An entry says what to write where, so one that points anywhere but at a pin or an LED is not believed. */
function isEntry(row: Partial<LedgerEntry> | null): boolean {
  if (row?.kind === 'export') {
    return /\/sys\/class\/(gpio|pwm\/pwmchip\d+)$/.test(String(row.control)) && Number.isInteger(row.number);
  }
  return (
    row?.kind === 'led' &&
    /\/sys\/class\/leds\/[^/]+$/.test(String(row.folder)) &&
    typeof row.trigger === 'string' &&
    row.settings instanceof Object &&
    Object.keys(row.settings).every((name) => /^\w+$/.test(name))
  );
}

function identify(pid: number): string | undefined {
  const stat = tryReadAttribute(`/proc/${pid}/stat`);
  // The second field is the command's name, which may hold anything. The state is the third, the start time the 22nd.
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields && fields[0] !== 'Z' ? `${pid}@${fields[19]}` : undefined;
}
