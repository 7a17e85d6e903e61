import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { FENCE, PAGES } from '../support/manual.js';
import { ROOT } from '../support/paths.js';

const CODE_SPAN = /`[^`\n]*`/g;
const LINK_TARGET = /\]\(([^)\s]+)\)/g;
const SCHEME = /^[a-z]+:/;

const proseOf = (file) => readFileSync(file, 'utf8').replace(FENCE, '');

/** The anchors that GitHub gives a page's headings. A repeated one gets a number. */
function anchorsOf(file) {
  const seen = new Map();
  return [...proseOf(file).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    const earlier = seen.get(slug) ?? 0;
    seen.set(slug, earlier + 1);
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

function linksOf(page) {
  const from = path.join(ROOT, page);
  return [...proseOf(from).replace(CODE_SPAN, '').matchAll(LINK_TARGET)]
    .filter(([, target]) => !SCHEME.test(target))
    .map(([, target]) => {
      const [place, anchor] = target.split('#');
      return { target, anchor, file: place ? path.resolve(path.dirname(from), place) : from };
    });
}

function resolves({ file, anchor }) {
  return existsSync(file) && (anchor === undefined || anchorsOf(file).includes(anchor));
}

describe('the links in the manual', () => {
  for (const page of ['README.md', ...PAGES, 'test/kernel/lab/README.md']) {
    it(`lead from ${page} to files and headings that exist`, () => {
      const broken = linksOf(page).filter((link) => !resolves(link));
      assert.deepEqual(
        broken.map(({ target }) => target),
        [],
      );
    });
  }

  for (const index of ['README.md', 'docs/README.md']) {
    it(`lead from ${index} to every page`, () => {
      const linked = linksOf(index).map(({ file }) => path.relative(ROOT, file));
      assert.deepEqual(
        PAGES.filter((page) => page !== index && !linked.includes(page)),
        [],
      );
    });
  }
});
