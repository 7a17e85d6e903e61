import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { ROOT, scratchFolder } from '../support/paths.js';

/** Inside the package, so that an example can import 'pinlane'. */
const EXAMPLES = path.join(ROOT, 'build/examples');
const FENCE = /^( *)```(\S*).*\n([^]*?)^\1```$/gm;
const PATH_COMMENT = /^(?:\/\/|#) ([\w.-]+(?:\/[\w.@-]+)+)\n/;

function blocksOf(page) {
  const text = readFileSync(path.join(ROOT, page), 'utf8');
  return [...text.matchAll(FENCE)].map(({ 1: indent, 2: language, 3: body, index }) => ({
    language,
    body: body.replace(new RegExp(`^${indent}`, 'gm'), ''),
    line: text.slice(0, index).split('\n').length,
  }));
}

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

const pages = ['README.md', ...readdirSync(path.join(ROOT, 'docs'), { recursive: true }).map((file) => `docs/${file}`)];

describe('the example at', () => {
  for (const page of pages.filter((file) => file.endsWith('.md') && existsSync(path.join(ROOT, file)))) {
    const blocks = blocksOf(page);
    for (const [index, { language, body, line }] of blocks.entries()) {
      const place = `${page}:${line}`;
      const [comment, file] = PATH_COMMENT.exec(body) ?? [];
      if (file) {
        it(`${place} equals ${file}`, () => {
          const text = readFileSync(path.join(ROOT, file), 'utf8');
          // The file may begin with the same comment.
          assert.equal(body, text.startsWith(comment) ? text : comment + text);
        });
      } else if (language === 'js') {
        const shown = blocks[index + 1]?.language === 'text' ? blocks[index + 1].body : undefined;
        it(`${place} runs${shown === undefined ? '' : ' and prints what the page shows'}`, async () => {
          const { stdout, stderr } = await outputOf(place, body);
          // A task that fails, or is stuck, says so here and leaves the exit status alone.
          assert.equal(stderr, '');
          if (shown !== undefined) assert.equal(stdout, shown);
        });
      }
    }
  }
});
