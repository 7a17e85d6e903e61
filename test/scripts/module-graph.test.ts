import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileBody } from '../../src/lanes/code.js';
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
  'import() of a file that is also imported': {
    'count.js': 'export let n = 0; export function up() { n++; }',
    'main.js': `import * as count from './count.js'; count.up();
      const ways = ['./count.js', './x/../count.js', new URL('count.js', import.meta.url)];
      export default () => Promise.all(ways.map(async (way) => (await import(way)) === count));`,
  },
  'import() of a file that has yet to run': {
    'early.js': `export const { x } = await import('./late.js')`,
    'late.js': 'export const x = await Promise.resolve({});',
    'main.js': `import { x } from './early.js'; import { x as y } from './late.js'; export default () => x === y;`,
  },
  'import.meta.resolve': {
    'node_modules/only-esm/package.json': '{ "exports": { "import": "./i.mjs" } }',
    'node_modules/only-esm/i.mjs': '',
    'a b.js': '',
    'main.js': `const folder = new URL('.', import.meta.url).href;
      export default () => ['./a b.js', 'only-esm', 'fs'].map((name) => import.meta.resolve(name).replace(folder, ''));`,
  },
  '`this` in an imported function': {
    'lib.js': 'export const seen = []; export function note() { seen.push(typeof this) }',
    'main.js': `import { note, seen } from './lib.js'
      const o = { note }
      note()
      note\`\`
      note?.();
      (note)(), o.note(), new note()
      export default () => seen`,
  },
  'hoisting in a cycle': {
    'early.js': `import main from './main.js'; export const early = main(true);`,
    'late.js': 'export function late() { return 1; }',
    'main.js': `import { early } from './early.js'; import { late } from './late.js'; import { sep } from 'node:path';
      export default function (isEarly) { return isEarly ? [late(), sep] : early; }`,
  },
  '`export *` in a cycle': {
    'index.js': `export * from './a.js'; export * from './b.js'; export * from 'pkg';`,
    'a.js': `import { b } from './index.js'; export const a = b();`,
    'b.js': 'export function b() { return 2; }',
    'node_modules/pkg/index.js': 'exports.c = 3;',
    'main.js': `import { a, c } from './index.js'; export default () => [a, c];`,
  },
  'escapes, queries and fragments in paths': {
    'a b#.js': 'export default {};',
    'main.js': `import a from './a%20b%23.js'; import b from './%61 b%23.js';
      import c from './a b%23.js?2'; import d from './a b%23.js#2';
      export default () => [a === b, a === c, a === d];`,
  },
  'the order in which files and packages run': {
    'first.js': 'globalThis.order = [1];',
    'node_modules/pkg/index.js': 'order.push(2);',
    'main.js': `import './first.js'; import 'pkg'; const seen = order; delete globalThis.order; export default () => seen;`,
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

  it("gives the daemon's library to import() too", async () => {
    assert.equal((await load({ 'main.js': `export default (await import('pinlane')).a;` }, { a: 1 })).default, 1);
  });

  it('leaves a function fit to be sent to a lane as source', async () => {
    const main = `import { join } from 'node:path';
      export default async ({ join }) => join((await import('node:path')).sep)`;
    const body = compileBody(String((await load({ 'main.js': main })).default), 'body');
    assert.deepEqual(await body({ join: (sep) => [sep] }), ['/']);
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
      'bad JSON',
      { 'main.js': 'export { default } from "./c.json"', 'c.json': '{' },
      /main\.js:1: .*c\.json is not JSON/,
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
