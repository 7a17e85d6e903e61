import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { ROOT, scratchFolder } from './support/paths.js';

/** Each file's static imports. Those of types and those by `import()` cannot upset the order of loading. */
async function importsOf(root, folders) {
  const entryPoints = folders
    .flatMap((folder) => readdirSync(path.join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`))
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'));
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints,
    format: 'esm',
    outdir: 'unused',
    write: false,
    metafile: true,
  });
  return new Map(
    Object.values(metafile.outputs).map(({ entryPoint, imports }) => [
      entryPoint,
      imports
        .filter(({ kind, path: specifier }) => kind === 'import-statement' && specifier.startsWith('.'))
        .map(({ path: specifier }) => path.join(path.dirname(entryPoint), specifier.replace(/\.js$/, '.ts'))),
    ]),
  );
}

/** At least one circle from each group of files that import each other. */
function circlesIn(imports) {
  const circles = [];
  const visited = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of imports.get(file) ?? []) visit(next, [...trail, file]);
  }
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

describe('the imports', () => {
  it('of src/ and hw/ form no circle', async () => {
    const imports = await importsOf(ROOT, ['src', 'hw']);
    assert.ok(imports.get('src/index.ts').includes('src/sched/core/scheduler.ts'));
    assert.deepEqual(circlesIn(imports), []);
  });

  it('would show a circle, but not one through a type or an import()', async () => {
    const root = scratchFolder();
    const files = {
      'a.ts': "import './b.js';",
      'b.ts': "export * from './a.js'; import './c.js';",
      'c.ts': "import type { A } from './a.js'; void import('./b.js');",
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(path.join(root, name), text);
    assert.deepEqual(circlesIn(await importsOf(root, ['.'])), ['a.ts -> b.ts -> a.ts']);
  });
});
