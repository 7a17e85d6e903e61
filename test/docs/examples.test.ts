import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { blocksOf, PAGES } from '../support/manual.js';
import { ROOT, scratchFolder } from '../support/paths.js';

/** Inside the package, so that an example can import 'pinlane'. */
const EXAMPLES = path.join(ROOT, 'build/examples');
const PATH_COMMENT = /^(?:\/\/|#) ([\w.-]+(?:\/[\w.@-]+)+)\n/;

async function outputOf(name, source) {
  const file = path.join(EXAMPLES, `${name.replace(/\W/g, '-')}.js`);
  mkdirSync(EXAMPLES, { recursive: true });
  writeFileSync(file, source);
  return promisify(execFile)(process.execPath, [file], {
    cwd: scratchFolder(),
    timeout: 25_000,
    killSignal: 'SIGKILL',
  });
}

describe('the example at', () => {
  for (const page of ['README.md', ...PAGES]) {
    const blocks = blocksOf(page);
    for (const [index, { language, code, line }] of blocks.entries()) {
      const place = `${page}:${line}`;
      const [comment, file] = PATH_COMMENT.exec(code) ?? [];
      if (file) {
        it(`${place} equals ${file}`, () => {
          const text = readFileSync(path.join(ROOT, file), 'utf8');
          // The file may begin with the same comment.
          assert.equal(code, text.startsWith(comment) ? text : comment + text);
        });
      } else if (language === 'js') {
        const shown = blocks[index + 1]?.language === 'text' ? blocks[index + 1].code : undefined;
        it(`${place} runs${shown === undefined ? '' : ' and prints what the page shows'}`, async () => {
          const { stdout, stderr } = await outputOf(place, code);
          // A task that fails, or is stuck, says so here and leaves the exit status alone.
          assert.equal(stderr, '');
          if (shown !== undefined) assert.equal(stdout, shown);
        });
      }
    }
  }
});
