import { promises as fs } from 'node:fs';
import path from 'node:path';

/** Once this resolves the text is on the disk; a crash at any moment leaves the old file or the new one. */
export async function writeAtomically(file: string, text: string, mode = 0o640): Promise<void> {
  const folder = path.dirname(file);
  // A fixed name, so that crashes leave one stray file at most. Callers do not overlap their writes.
  const draft = `${file}.new`;
  await fs.mkdir(folder, { recursive: true });
  try {
    await fs.rm(draft, { force: true });
    await synced(draft, 'wx', mode, async (handle) => {
      await handle.writeFile(text);
      if (process.getuid?.() !== 0) return;
      // What root writes into the service's folder must stay the service's.
      const { uid, gid } = await fs.stat(folder);
      if (uid !== 0) await handle.chown(uid, gid);
    });
    await fs.rename(draft, file);
  } catch (error) {
    await fs.rm(draft, { force: true }).catch(() => {});
    throw error;
  }
  await synced(folder, 'r');
}

async function synced(
  file: string,
  flags: string,
  mode?: number,
  work?: (handle: fs.FileHandle) => Promise<void>,
): Promise<void> {
  const handle = await fs.open(file, flags, mode);
  try {
    await work?.(handle);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
