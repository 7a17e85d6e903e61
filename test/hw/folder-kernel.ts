// A folder of plain files laid out like /sys. It shows how files are found and what is written, and nothing of
// how a kernel reacts: that is for test/kernel.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { boardById } from '../../hw/boards/profiles.js';
import { LinuxHardware } from '../../hw/linux.js';
import { scratchFolder } from '../support/paths.js';

export function folderKernel() {
  const root = scratchFolder();
  const stateDir = path.join(root, 'state');
  const write = (folder, files) => {
    mkdirSync(root + folder, { recursive: true });
    for (const [name, value] of Object.entries(files)) writeFileSync(`${root}${folder}/${name}`, `${value}\n`);
  };
  write('/proc/sys/kernel/random', { boot_id: 'first' });
  return {
    root,
    stateDir,
    write,
    /** The first line, since a write in place leaves the tail of a longer value behind. */
    read: (file) => readFileSync(root + file, 'utf8').split('\n')[0],
    link(from, to) {
      write(path.dirname(from), {});
      symlinkSync(root + to, root + from);
    },
    open: (board = 'generic') => new LinuxHardware({ board: boardById(board), now: () => 0, stateDir, root }),
  };
}
