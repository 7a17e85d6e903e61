import { existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { errorCode, errorMessage } from '../text/error-message.js';
import { discard, flush, replaceNow, writeAtomically } from './atomic-write.js';

const MAX_BYTES = 1 << 20;

export interface Format<T> {
  readonly version: number;
  /** It counts for one boot, so it need not outlast a power cut. */
  readonly volatile?: boolean;
  /** Gives the data in today's form from the file's fields, or throws if they make no sense. */
  decode(fields: Readonly<Record<string, unknown>>, version: number): T;
}

/** A JSON object with a `version` field. What cannot be understood is never overwritten. */
export class VersionedFile<T extends object> {
  /** Why the file must be left alone, if it must. */
  private untouchable: string | undefined;
  /** Resolves once all that was saved so far has reached the disk, or failed to. */
  flushed: Promise<unknown> = Promise.resolve();
  private overtakes = 0;

  constructor(
    readonly file: string,
    private readonly format: Format<T>,
    private readonly warn: (message: string) => void,
  ) {}

  /** Gives `undefined` if there is nothing usable, and says why through `warn` unless the file is just missing. */
  load(): T | undefined {
    this.untouchable = undefined;
    let text: string;
    try {
      if (statSync(this.file).size > MAX_BYTES) return this.keepAside('it is larger than 1 MiB');
      text = readFileSync(this.file, 'utf8');
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return undefined;
      return this.leaveAlone(`cannot be read (${errorMessage(error)}). Check its owner and mode, then restart`);
    }
    try {
      const fields = JSON.parse(text) as Record<string, unknown> | null;
      const version = fields?.version;
      if (!fields || typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
        throw new Error('it has no version');
      }
      if (version <= this.format.version) return this.format.decode(fields, version);
      return this.leaveAlone(`has format ${version}, from a newer pinlane. Upgrade pinlane, or move the file away`);
    } catch (error) {
      return this.keepAside(errorMessage(error));
    }
  }

  /** Resolves once `data`, as it is now, is on the disk, or has been overtaken by `saveNow` or `remove`. */
  save(data: T): Promise<void> {
    if (this.untouchable) return Promise.reject(new Error(this.untouchable));
    const { overtakes } = this;
    const text = this.encode(data);
    const saved = this.flushed.then(() =>
      writeAtomically(this.file, text, undefined, () => overtakes === this.overtakes),
    );
    this.flushed = saved.catch(() => {});
    return saved;
  }

  /** For news that must not be lost to a kill, even in the next instant. Throws if it cannot be written. */
  saveNow(data: T): void {
    if (this.untouchable) throw new Error(this.untouchable);
    this.overtakes++;
    replaceNow(this.file, this.encode(data));
    this.flushSoon();
  }

  /** Says whether the file is gone. This works on a full disk too. */
  remove(): boolean {
    this.overtakes++;
    if (!existsSync(this.file)) return true;
    if (this.untouchable || !discard(this.file)) return false;
    this.flushSoon();
    return true;
  }

  private flushSoon(): void {
    if (!this.format.volatile) this.flushed = this.flushed.then(() => flush(this.file));
  }

  private encode(data: T): string {
    return `${JSON.stringify({ version: this.format.version, ...data }, null, 2)}\n`;
  }

  private keepAside(why: string): undefined {
    let number = 1;
    while (existsSync(`${this.file}.damaged-${number}`)) number++;
    const aside = `${this.file}.damaged-${number}`;
    try {
      renameSync(this.file, aside);
    } catch (error) {
      return this.leaveAlone(`is damaged (${why}) and cannot be moved (${errorMessage(error)}). Move it away`);
    }
    this.warn(`${this.file} is damaged (${why}). It is kept as ${aside}; starting afresh.`);
    return undefined;
  }

  private leaveAlone(why: string): undefined {
    this.untouchable = `${this.file} ${why}.`;
    this.warn(`${this.untouchable} Until then it is left as it is, and nothing is saved.`);
    return undefined;
  }
}
