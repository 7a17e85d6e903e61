import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '../text/error-message.js';

interface WriteOptions {
  readonly mode?: number | undefined;
  /** Asked at the last moment: if false, nothing is replaced. */
  readonly wanted?: () => boolean;
  /** For writers that may overlap. By default it is a fixed name, so that crashes leave one stray file at most. */
  readonly draft?: string;
}

/** Once this resolves the text is on the disk; a crash at any moment leaves the old file or the new one. */
export async function writeAtomically(file: string, text: string, options: WriteOptions = {}): Promise<void> {
  const { mode = 0o640, wanted = () => true, draft = `${file}.new` } = options;
  try {
    writeDraft(draft, text, mode);
    await sync(draft);
    if (!wanted()) return;
    fs.renameSync(draft, file);
  } finally {
    discard(draft);
  }
  await sync(path.dirname(file));
}

/** Replaces the file before it returns, so that no kill can come between. Only `flush` makes it outlast a power cut. */
export function replaceNow(file: string, text: string, mode = 0o640): void {
  const draft = `${file}.now`;
  try {
    writeDraft(draft, text, mode);
    fs.renameSync(draft, file);
  } finally {
    discard(draft);
  }
}

/** Waits until the file, or its absence, is on the disk. */
export async function flush(file: string): Promise<void> {
  for (const each of [file, path.dirname(file)]) await sync(each).catch(() => {});
}

/** The code of the error that a write there meets, if any. A folder that is not there yet is taken on trust. */
export function tryWriting(folder: string): string | undefined {
  const probe = path.join(folder, '.probe');
  try {
    if (fs.existsSync(folder)) writeDraft(probe, '.', 0o600);
    return undefined;
  } catch (error) {
    return errorCode(error);
  } finally {
    discard(probe);
  }
}

/** Says whether the file is gone. */
export function discard(file: string): boolean {
  try {
    fs.rmSync(file, { force: true });
    return true;
  } catch {
    return false;
  }
}

function writeDraft(draft: string, text: string, mode: number): void {
  const folder = path.dirname(draft);
  fs.mkdirSync(folder, { recursive: true });
  discard(draft);
  const fd = fs.openSync(draft, 'wx', mode);
  try {
    fs.writeFileSync(fd, text);
    if (process.getuid?.() !== 0) return;
    // What root writes into the service's folder must stay the service's.
    const { uid, gid } = fs.statSync(folder);
    if (uid !== 0) fs.fchownSync(fd, uid, gid);
  } finally {
    fs.closeSync(fd);
  }
}

async function sync(file: string): Promise<void> {
  const handle = await fs.promises.open(file, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}
