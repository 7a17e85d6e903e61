// Loads the chunks of dist/ with the bytecode that precompile.entry.ts has left beside them, if there is any.
import { existsSync, readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as Zlib from 'node:zlib';

type Require = (id: string) => unknown;
type Wrapper = (require: Require, module: Module, filename: string) => void;

const nodeRequire = createRequire(import.meta.url);
const DIST = path.dirname(fileURLToPath(import.meta.url));

/** Bytecode is good for one build of Node.js. After an upgrade the chunks are compiled at each start again. */
export const cacheOf = (file: string): string => `${file}.${process.arch}-${process.version}.bytecode.gz`;

/** V8 runs damaged bytecode unchecked, and crashes. It is kept in gzip's wrapping for the sake of the checksum. */
function readCache(file: string): Buffer | undefined {
  try {
    const bytes = readFileSync(cacheOf(file));
    return (nodeRequire('node:zlib') as typeof Zlib).gunzipSync(bytes, { chunkSize: bytes.length });
  } catch {
    return undefined;
  }
}

/** A `require` for dist/. With `compiled`, it uses no cache, and collects there what could have one. */
export function chunkLoader(compiled?: Map<string, Script>): Require {
  // What makes outputs safe after a crash must not depend on what may have caused it.
  if (process.argv[2] === 'safe') return nodeRequire;
  const loaded = new Map<string, unknown>();

  function evaluate(id: string): unknown {
    const file = path.join(DIST, id);
    if (!id.startsWith('./') || nodeRequire.cache[file] || !(compiled || existsSync(cacheOf(file)))) return nodeRequire(id);
    const source = readFileSync(file, 'utf8');
    // Only code that Node.js itself has compiled can import.
    if (compiled && source.includes('import(')) return nodeRequire(id);
    const cachedData = compiled ? undefined : readCache(file);
    const script = new Script(`(function (require, module, __filename) {${source}\n})`, { filename: file, cachedData });
    compiled?.set(file, script);
    const module = new Module(file);
    (script.runInThisContext() as Wrapper)(load, module, file);
    module.loaded = true;
    // This is where a later `import 'pinlane'` finds the same instance.
    nodeRequire.cache[file] = module;
    return module.exports;
  }

  // Resolving each of some hundred requests would wake V8's optimiser, whose code alone is megabytes of memory.
  function load(id: string): unknown {
    if (!loaded.has(id)) loaded.set(id, evaluate(id));
    return loaded.get(id);
  }
  return load;
}
