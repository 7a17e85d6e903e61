// Builds the code in dist/. esbuild splits it into chunks, so that a process has one instance of each module and reads
// only those that it needs. It splits only ES modules, so each chunk is then converted to CommonJS, which loads faster
// and can have a bytecode cache.
//
// dist/ is flat, so `new URL('./x.entry.js', import.meta.url)` finds a sibling `x.entry.ts` here as in the source.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build, transform } from 'esbuild';

const LIBRARY = {
  index: 'src/index.ts',
  lanes: 'src/lanes/index.ts',
  client: 'src/rpc/index.ts',
  scripts: 'src/daemon/scripting/index.ts',
};
/** These run no code of the user's, so they need no shared instance, and start sooner as one file each. */
const STANDALONE = ['code-cache', 'precompile.entry', 'safe.entry', 'input-lane.entry'];

const { dependencies, optionalDependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url)));
const target = { platform: 'node', target: 'node18.19', logLevel: 'warning' };

const nameOf = (file) => path.basename(file, '.ts');
const write = (name, text, mode) => writeFileSync(path.join('dist', name), `${text}\n`, { mode });

/**
 * esbuild makes a chunk for each set of entry points that share code, and every `import()` is an entry point. That
 * would cut the daemon into 70 files. It stays in a few if each `import()` asks for all of it. Only `ctl` is spared.
 */
const keepDaemonTogether = {
  name: 'keep-daemon-together',
  setup(builder) {
    builder.onResolve({ filter: /^\./ }, ({ kind, resolveDir, path: specifier }) => {
      if (kind !== 'dynamic-import' || specifier.endsWith('/ctl.js')) return undefined;
      return { namespace: 'with-daemon', path: path.relative('.', path.join(resolveDir, specifier)) };
    });
    builder.onLoad({ filter: /./, namespace: 'with-daemon' }, ({ path: file }) => ({
      contents: `import './src/cli/commands/run.js'; export * from './${file}';`,
      resolveDir: '.',
    }));
  },
};

async function writeAsCommonJs({ path: file, text }) {
  // Chunks and built-in modules need no loader of ES modules. Any other `import()` stays what it is.
  const source = text.replace(/\bimport\(("(?:\.\/|node:)[^"]+")\)/g, 'Promise.resolve().then(() => require($1))');
  const url = 'const chunkUrl = require("node:url").pathToFileURL(__filename).href;';
  const { code } = await transform(source, {
    ...target,
    format: 'cjs',
    define: { 'import.meta.url': 'chunkUrl' },
    banner: `"use strict";${text.includes('import.meta.url') ? url : ''}`,
    // esbuild exports through getters, which are too slow for the scheduler.
    footer: 'module.exports = { ...module.exports };',
    // Less to read at start. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 160,
  });
  write(path.basename(file), code);
}

/** Gives esbuild's account of the inputs and outputs. */
async function link(entryPoints, options) {
  const { outputFiles, metafile } = await build({
    ...target,
    ...options,
    entryPoints,
    bundle: true,
    format: 'esm',
    external: Object.keys({ ...dependencies, ...optionalDependencies }),
    outdir: 'dist',
    write: false,
    metafile: true,
  });
  await Promise.all(outputFiles.map(writeAsCommonJs));
  return metafile;
}

/** The licences of the devDependencies that are built in. */
function licences(inputs) {
  const names = new Set(inputs.flatMap((file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []));
  return [...names].sort().map((name) => {
    const folder = path.join('node_modules', name);
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `This folder includes ${name}:\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
  });
}

/** Builds `files`, the source of the package. */
export async function bundle(files) {
  const changing = files.find((file) => /^export (let|var) /m.test(readFileSync(file, 'utf8')));
  if (changing) throw new Error(`${changing} exports a variable, and other chunks would not see it change. Use const.`);

  const byName = (wanted) => Object.fromEntries(files.filter(wanted).map((file) => [nameOf(file), file]));
  const standalone = byName((file) => STANDALONE.includes(nameOf(file)));
  const entries = byName((file) => file.endsWith('.entry.ts') && !STANDALONE.includes(nameOf(file)));
  const shared = { main: 'src/cli/main.ts', ...LIBRARY, ...entries };
  const { inputs, outputs } = await link(shared, { splitting: true, plugins: [keepDaemonTogether] });
  await link(standalone);

  write('pinlane.js', "#!/usr/bin/env node\nrequire('./code-cache.js').chunkLoader()('./main.js');", 0o755);
  for (const name of Object.keys(LIBRARY)) {
    const names = outputs[`dist/${name}.js`].exports.join(', ');
    const exported = `export const { ${names} } = createRequire(import.meta.url)('./${name}.js');`;
    write(`${name}.mjs`, `import { createRequire } from 'node:module';\n${exported}`);
  }
  write('package.json', '{ "type": "commonjs" }');
  write('LICENSES.txt', licences(Object.keys(inputs)).join('\n'));
}
