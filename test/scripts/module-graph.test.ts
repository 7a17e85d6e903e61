import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ModuleGraph } from '../../src/scripts/module-graph.js';
import { scratchFolder } from '../support/paths.js';

function folderWith(files) {
  const folder = path.join(scratchFolder(), "Ann's scripts é");
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

const load = (files, library = {}) => new ModuleGraph(library, {}).load(path.join(folderWith(files), 'main.js'));

/** Each is a set of files whose main.js has a default export that gives plain data. */
const PROGRAMS = {
  'every form of export': {
    'lib.js': `export let a = 1, { b, c: [d = 4, ...e], ...f } = { b: 2, c: [undefined, 5], g: 6 };
      export class K {}
      export async function h() {}
      const i = 9; export { i as j, i as "odd name" }; export default 7`,
    'main.js': `import seven, * as lib from './lib.js'; import { "odd name" as odd } from './lib.js';
      export default () => [seven, odd, Object.entries(lib).map(([k, v]) => [k, v.name ?? v]).sort()];`,
  },
  'every form of re-export': {
    'lib.js': 'export const a = 1, b = 2; export default 3;',
    'mid.js': `export * from './lib.js'; export * as all from './lib.js'; export { default as c } from './lib.js';
      export const b = 'own';`,
    'main.js': `import * as mid from './mid.js'; export default () => [Object.keys(mid).sort(), mid.all.a, mid.b, mid.c];`,
  },
  'live bindings, shared between importers': {
    'count.js': 'export let n = 0; export function up() { n++; }',
    'sub/other.js': `import { up } from '../count.js'; up();`,
    'main.js': `import './sub/other.js'; import { n, up } from './count.js'; export default () => [n, (up(), n)];`,
  },
  'a cycle': {
    'odd.js': `import { even } from './main.js'; export const early = even(0); export const odd = (n) => n > 0 && even(n - 1);`,
    'main.js': `import { odd, early } from './odd.js'; export function even(n) { return n === 0 || odd(n - 1); }
      export default () => [early, even(10), even(7)];`,
  },
  'hoisted imports, top-level await and strict mode': {
    'main.js': `#!/usr/bin/env node
      const joined = await Promise.resolve(join('a', 'b'));
      import { join } from 'node:path';
      const strict = (function () { return this; })() === undefined && this === undefined;
      export default () => [joined, strict, typeof require, typeof module, typeof exports, typeof __dirname] // end`,
  },
  'code without semicolons': {
    'lib.js': 'export default function () { return 1 }\n[1].forEach(() => {})',
    'main.js': `const seen = []\nimport one from './lib.js'\n[2].forEach((n) => seen.push(n))
      export /* c */ default\n(() => [one(), seen])`,
  },
  'text that only looks like a module': {
    'main.js': `const o = { import: { meta: 1 } }; // export default 1
      export default () => ['import x from "y"', \`export default \${o.import.meta + o?.import.meta}\`, /import.meta/.source];`,
  },
  'import.meta, and import() from its own folder': {
    'late.mjs': 'export const x = 1;',
    'main.js': `export default async () => [import.meta.url.split('/').pop(), (await import('./late.mjs')).x];`,
  },
  'packages beside it, and CommonJS': {
    'node_modules/only-esm/package.json': '{ "type": "module", "exports": { "import": "./i.js" } }',
    'node_modules/only-esm/i.js': 'export const e = 1;',
    'old.cjs': 'exports.c = 2;',
    'main.js': `import { e } from 'only-esm'; import old from './old.cjs'; export default () => [e, old.c];`,
  },
};

describe("loading a script's modules", () => {
  for (const [what, files] of Object.entries(PROGRAMS)) {
    it(`agrees with Node.js on ${what}, and needs no package.json`, async () => {
      const inPackage = folderWith({ ...files, 'package.json': '{ "type": "module" }' });
      const native = await import(pathToFileURL(path.join(inPackage, 'main.js')).href);
      assert.deepEqual(await (await load(files)).default(), await native.default());
    });
  }

  it("gives the daemon's library for the package's names, and reads JSON", async () => {
    const main = `import { a } from 'pinlane'; import { b } from 'pinlane/lanes'; import c from './c.json'; export default [a, b, c];`;
    assert.deepEqual((await load({ 'main.js': main, 'c.json': '[3]' }, { a: 1, b: 2 })).default, [1, 2, [3]]);
  });

  it('reads a file with a byte-order mark, in UTF-8 or UTF-16', async () => {
    for (const encoding of ['utf8', 'utf16le']) {
      assert.equal((await load({ 'main.js': Buffer.from('\ufeffexport default "é";\r\n', encoding) })).default, 'é');
    }
  });

  for (const [what, files, expected] of [
    ['a syntax error', { 'main.js': '\n\nlet x = ;' }, /main\.js:3:9: SyntaxError: Unexpected token$/],
    [
      'a throw',
      { 'main.js': 'import {\njoin\n} from "path";\nnope();\nexport default 1' },
      /main\.js:4: ReferenceError: nope/,
    ],
    [
      'a missing file',
      { 'main.js': '\nimport "./gone.js"; export default 1' },
      /main\.js:2: Cannot read .*gone\.js: there is no such/,
    ],
    [
      'a missing package',
      { 'main.js': 'import "no-such-pkg"; export default 1' },
      /main\.js:1: Cannot find package 'no-such-pkg'/,
    ],
    [
      'a misspelt import',
      { 'main.js': 'import { jion } from "path"; export default 1' },
      /main\.js:1: .*Did you mean "join"/,
    ],
    [
      'an error in an import',
      { 'main.js': 'import "./b.js"; export default 1', 'b.js': '\n\nnull.x' },
      /b\.js:3: TypeError/,
    ],
    [
      'CommonJS',
      { 'main.js': 'module.exports = function* () {}' },
      /main\.js has no default export.*export default function\*/,
    ],
  ]) {
    it(`says where and why for ${what}`, () => assert.rejects(load(files), expected));
  }
});
