// Builds the code in dist/. Most of a small board's start-up time would go to Node.js's loader of ES modules, so the
// code is a few CommonJS chunks. An entry point asks the chunks for its modules, so the command and the library share
// one instance of each.
//
// dist/ is flat, so `new URL('./x.entry.js', import.meta.url)` finds a sibling `x.entry.ts` here as in the source.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { EAGER, planChunks, resolveModule } from './chunks.js';

const COMMAND = 'src/cli/main.ts';
const CODE_CACHE = 'src/cli/code-cache.ts';
const LIBRARY = {
  index: 'src/index.ts',
  lanes: 'src/lanes/index.ts',
  client: 'src/rpc/index.ts',
  scripts: 'src/daemon/scripting/index.ts',
};
/** These run no code of the user's, so they need no shared instance, and are smaller and quicker without the rest. */
const STANDALONE = ['src/devices/feed/input-lane.entry.ts', 'src/cli/safe.entry.ts'];
/** Every start needs these packages, so they are built in. `dependencies` are loaded when they are first used. */
const INCLUDED = ['commander', 'smol-toml'];

const manifest = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
const { dependencies, optionalDependencies } = JSON.parse(manifest);

/** commander loads node:child_process for a feature that is not used here. */
const lateChildProcess = {
  name: 'late-child-process',
  setup(builder) {
    builder.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes('/commander/') ? { path: 'child_process', namespace: 'late' } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: 'late' }, () => ({
      contents: 'exports.spawn = (...args) => require("node:child_process").spawn(...args);',
    }));
  },
};

const options = {
  bundle: true,
  platform: 'node',
  target: 'node18.19',
  format: 'cjs',
  logLevel: 'warning',
  external: Object.keys({ ...dependencies, ...optionalDependencies }),
  define: { 'import.meta.url': 'chunkUrl' },
  banner: { js: '"use strict";\nconst chunkUrl = require("node:url").pathToFileURL(__filename).href;' },
  // Less to read at start. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 160,
};

const write = (name, text, mode) => writeFileSync(path.join('dist', name), `${text}\n`, { mode });

function licenceOf(name) {
  const folder = path.join('node_modules', name);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `This folder includes ${name}:\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
}

/** `modules` is from planChunks(). */
function linker(modules) {
  const load = (file, loader = 'require') => `${loader}('./${modules.get(file).chunk}')['${file}']()`;
  const copy = (file, names = modules.get(file).exports) => `export const { ${names.join(', ')} } = ${load(file)};`;

  /** A copy is the fastest to use, but would miss a later assignment to an `export let`. */
  function standIn(file) {
    const changing = [...readFileSync(file, 'utf8').matchAll(/^export let (\w+)/gm)].map(([, name]) => name);
    const constant = modules.get(file).exports.filter((name) => !changing.includes(name));
    const live = changing.length > 0 ? `export { ${changing.join(', ')} } from 'live:${file}';` : '';
    return copy(file, constant) + live;
  }

  /** Stands in for the modules of other chunks. */
  const plugin = (chunk) => ({
    name: 'other-chunks',
    setup(builder) {
      builder.onResolve({ filter: /\.chunk\.js$/ }, () => ({ external: true }));
      // This spares the start of the loader of ES modules.
      builder.onResolve({ filter: /^node:/ }, ({ path: name, kind }) =>
        kind === 'dynamic-import' ? { namespace: 'built-in', path: name } : undefined,
      );
      builder.onResolve({ filter: /^live:/ }, ({ path: name }) => ({ namespace: 'live', path: name.slice(5) }));
      builder.onResolve({ filter: /^\..*\.js$/ }, ({ importer, path: specifier, kind }) => {
        const file = resolveModule(path.relative('.', importer), specifier);
        if (!modules.has(file) || modules.get(file).chunk === chunk) return undefined;
        return { namespace: kind === 'dynamic-import' ? 'live' : 'copy', path: file };
      });
      builder.onLoad({ filter: /./, namespace: 'live' }, (to) => ({ contents: `module.exports = ${load(to.path)};` }));
      builder.onLoad({ filter: /./, namespace: 'built-in' }, (to) => ({
        contents: `module.exports = require('${to.path}');`,
      }));
      builder.onLoad({ filter: /./, namespace: 'copy' }, (to) => ({ contents: standIn(to.path) }));
    },
  });
  return { load, copy, plugin };
}

/** Builds `files`, the source of the package. */
export async function bundle(files) {
  const modules = await planChunks(files);
  const { load, copy, plugin } = linker(modules);
  const offered = new Set([COMMAND, ...Object.values(LIBRARY)]);
  for (const { chunk, imports } of modules.values()) {
    for (const { file } of imports) if (modules.get(file).chunk !== chunk) offered.add(file);
  }

  function buildChunk(chunk) {
    const offer = (file, i) =>
      EAGER.includes(chunk)
        ? `import * as m${i} from './${file}'; module.exports['${file}'] = () => m${i};`
        : `module.exports['${file}'] = () => require('./${file}');`;
    const contents = [...offered]
      .filter((file) => modules.get(file).chunk === chunk)
      .map(offer)
      .join('\n');
    const plugins = [lateChildProcess, plugin(chunk)];
    return build({ ...options, plugins, stdin: { contents, resolveDir: '.' }, outfile: path.join('dist', chunk) });
  }

  function buildEntry(file) {
    const plugins = STANDALONE.includes(file) ? [] : [plugin(modules.get(file).chunk)];
    return build({ ...options, plugins, entryPoints: [file], outdir: 'dist' });
  }

  const chunks = new Set([...offered].map((file) => modules.get(file).chunk));
  const entries = files.filter((file) => file.endsWith('.entry.ts'));
  await Promise.all([...[...chunks].map(buildChunk), ...entries.map(buildEntry)]);

  write('pinlane.js', `#!/usr/bin/env node\n${load(COMMAND, `${load(CODE_CACHE)}.chunkLoader()`)};`, 0o755);
  for (const [name, file] of Object.entries(LIBRARY)) {
    const head = "import { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);";
    write(`${name}.mjs`, `${head}\n${copy(file)}`);
  }
  write('package.json', '{ "type": "commonjs" }');
  write('LICENSES.txt', INCLUDED.map(licenceOf).join('\n'));
}
