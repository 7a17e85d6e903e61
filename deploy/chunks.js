// Decides which file of dist/ each module goes into. Modules that the same occasions need share a file, so that a
// process reads little that it does not run, in few files.
import path from 'node:path';
import { build } from 'esbuild';

const DRIVERS = ['gpio/sysfs', 'gpio/cdev', 'led/led-class', 'pwm/pwm', 'evdev/evdev'].map((name) => `hw/${name}.ts`);

/** An occasion needs these modules and all that they import statically. What none needs goes into `rest`. */
const OCCASIONS = {
  boot: ['src/cli/code-cache.ts'],
  cli: ['src/cli/main.ts'],
  daemon: ['src/cli/commands/run.ts'],
  linux: ['hw/linux.ts', ...DRIVERS, 'src/daemon/systemd/notifier.ts'],
  threads: ['src/devices/feed/input-lane.ts'],
  lanes: ['src/lanes/index.ts', 'src/lanes/lane.entry.ts'],
  library: ['src/index.ts'],
  rules: ['src/rules/rules.ts'],
  rpc: ['src/rpc/server/daemon-service.ts'],
  ctl: ['src/cli/commands/ctl.ts'],
  shell: ['src/shell/session.ts'],
};

/**
 * These run all their modules when they are loaded; the others run each when it is first imported. That would turn
 * constants into variables, which V8 optimises less well, and the hot paths are here.
 */
export const EAGER = ['base', 'daemon', 'threads', 'lanes', 'library'].map((name) => `${name}.chunk.js`);

/** The module that a relative `specifier` in `importer` means. */
export const resolveModule = (importer, specifier) =>
  path.join(path.dirname(importer), specifier).replace(/\.js$/, '.ts');

function reachable(modules, roots) {
  const found = new Set(roots);
  for (const file of found) {
    if (!modules.has(file))
      throw new Error(`${file} does not exist. Mend its import, or OCCASIONS in deploy/chunks.js.`);
    for (const each of modules.get(file).imports) if (!each.dynamic) found.add(each.file);
  }
  return found;
}

/** Maps each of `files` to its `chunk`, the names that it `exports`, and the modules that it `imports`. */
export async function planChunks(files) {
  const survey = { entryPoints: files, outdir: '.', outbase: '.', format: 'esm', write: false, metafile: true };
  const modules = new Map();
  for (const { entryPoint, exports, imports } of Object.values((await build(survey)).metafile.outputs)) {
    const own = imports
      .filter((each) => each.path.startsWith('.'))
      .map((each) => ({ file: resolveModule(entryPoint, each.path), dynamic: each.kind === 'dynamic-import' }));
    modules.set(entryPoint, { exports, imports: own });
  }
  const needs = Object.entries(OCCASIONS).map(([name, roots]) => [name, reachable(modules, roots)]);
  for (const [file, module] of modules) {
    const occasions = needs.filter(([, needed]) => needed.has(file)).map(([name]) => name);
    module.chunk = file.endsWith('.entry.ts') ? `${path.basename(file, '.ts')}.js` : `${chunkFor(occasions)}.chunk.js`;
  }
  return modules;
}

/** The first occasion names the file, except that lanes and `ctl` are spared the daemon, and it is spared them. */
function chunkFor(occasions) {
  const [first = 'rest'] = occasions;
  const others = occasions.filter((name) => !['threads', 'lanes', 'library'].includes(name));
  if (others.length > 0 && others.length < occasions.length) return others[0] === 'linux' ? 'libc' : 'base';
  return first === 'daemon' && occasions.includes('ctl') ? 'cli' : first;
}
