import { writeFileSync } from 'node:fs';
import { eventually } from '../../support/eventually.js';

/** Node.js's arguments for running `code` before the daemon. */
export const preload = (code) => ['--import', `data:text/javascript,${encodeURIComponent(code)}`];

/** Lets `whileBusy` make the daemon's main thread spin: for `ms`, and on until the test has sent its edges. */
export const stallable = (ms) =>
  preload(`
    import { existsSync, rmSync, writeSync } from 'node:fs';
    process.on('SIGUSR2', () => {
      writeSync(1, 'spinning\\n');
      const end = performance.now() + ${ms};
      while (performance.now() < end || !existsSync('/run/sent'));
      rmSync('/run/sent');
    });`);

export async function whileBusy(board, send) {
  const shown = board.output().length;
  board.process.kill('SIGUSR2');
  await eventually(() => board.output().includes('spinning', shown));
  await send();
  writeFileSync('/run/sent', '');
}

/** As after an install without a compiler. */
export const WITHOUT_ADDON = preload(`
  const { dlopen } = process;
  process.dlopen = (module, file, ...rest) => {
    if (file.endsWith('epoll.node')) throw new Error('not built');
    return dlopen(module, file, ...rest);
  };`);
