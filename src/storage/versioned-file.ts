import { existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { errorCode, errorMessage } from '../text/error-message.js';
import { discard, flush, replaceNow, writeAtomically } from './atomic-write.js';
import { decodeVersioned, encodeVersioned, NewerFormatError, type Format } from './format.js';

const MAX_BYTES = 1 << 20;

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
      return decodeVersioned(text, this.format);
    } catch (error) {
      if (!(error instanceof NewerFormatError)) return this.keepAside(errorMessage(error));
      return this.leaveAlone(`${error.message}. Upgrade pinlane, or move the file away`);
    }
  }

  /** Resolves once `data`, as it is now, is on the disk, or has been overtaken by `saveNow` or `remove`. */
  save(data: T): Promise<void> {
    if (this.untouchable) return Promise.reject(new Error(this.untouchable));
    const { overtakes } = this;
    const text = encodeVersioned(data, this.format);
    const saved = this.flushed.then(() =>
      writeAtomically(this.file, text, { mode: this.format.mode, wanted: () => overtakes === this.overtakes }),
    );
    this.flushed = saved.catch(() => {});
    return saved;
  }

  /** For what must not be lost to a kill, even in the next instant. Throws if it cannot be written. */
  saveNow(data: T): void {
    if (this.untouchable) throw new Error(this.untouchable);
    this.overtakes++;
    replaceNow(this.file, encodeVersioned(data, this.format), this.format.mode);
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
