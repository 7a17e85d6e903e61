// Builds dist/, the package. With --types: also its declarations. With --tests: also build/, which mirrors the
// tree file by file so that tests can reach every module.
//
// dist/ is bundled because loading one file per module would take most of a small board's start-up time.
// It is flat, so `new URL('./x.entry.js', import.meta.url)` finds a sibling `x.entry.ts` in both layouts.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const PAGE = 'src/web/page';
const PUBLIC = {
  pinlane: 'src/cli/main.ts',
  index: 'src/index.ts',
  lanes: 'src/lanes/index.ts',
  client: 'src/rpc/index.ts',
  scripts: 'src/daemon/scripting.ts',
};
const node = { platform: 'node', target: 'node18.19', format: 'esm', logLevel: 'warning' };

function sources(...folders) {
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => path.join(folder, file)))
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'));
}

function buildPage(outdir) {
  if (!existsSync(PAGE)) return undefined;
  const entryPoints = ['index.html', 'main.ts', 'style.css'].map((file) => path.join(PAGE, file));
  return build({ entryPoints, outdir, bundle: true, format: 'esm', target: 'es2020', loader: { '.html': 'copy' } });
}

const loadedByUrl = sources('src', 'hw').filter((file) => file.endsWith('.entry.ts'));
const entryPoints = Object.fromEntries([
  ...Object.entries(PUBLIC).filter(([, file]) => existsSync(file)),
  ...loadedByUrl.map((file) => [path.basename(file, '.ts'), file]),
]);

rmSync('dist', { recursive: true, force: true });
await build({ ...node, entryPoints, outdir: 'dist', bundle: true, splitting: true, packages: 'external' });
await buildPage('dist/page');
if (existsSync('dist/pinlane.js')) chmodSync('dist/pinlane.js', 0o755);

if (process.argv.includes('--types')) {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
}

if (process.argv.includes('--tests')) {
  rmSync('build', { recursive: true, force: true });
  await build({ ...node, entryPoints: sources('src', 'hw', 'test'), outdir: 'build', outbase: '.', sourcemap: true });
  await buildPage(path.join('build', PAGE));
}
