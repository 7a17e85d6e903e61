// Loads the chunks of dist/ with the bytecode that precompile.entry.ts has left beside them, if there is any.
// Compiling is otherwise half of what the daemon adds to Node.js's own start.
import { existsSync, readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type * as Zlib from 'node:zlib';

type Chunk = Record<string, () => unknown>;
type Wrapper = (require: (id: string) => unknown, module: Module, filename: string) => void;

const nodeRequire = createRequire(import.meta.url);

/** Bytecode is good for one build of Node.js. After an upgrade the chunks are compiled at each start again. */
export const cacheOf = (file: string): string => `${file}.${process.arch}-${process.version}.bytecode.gz`;

/** V8 runs damaged bytecode unchecked, and crashes. It is kept in gzip's wrapping for the sake of the checksum. */
function readCache(file: string): Buffer | undefined {
  try {
    return (nodeRequire('node:zlib') as typeof Zlib).gunzipSync(readFileSync(cacheOf(file)), { chunkSize: 1 << 18 });
  } catch {
    return undefined;
  }
}

/** A `require` for dist/. With `compiled`, it uses no cache, and collects there what could have one. */
export function chunkLoader(compiled?: Map<string, Script>): (id: string) => Chunk {
  // What makes outputs safe after a crash must not depend on what may have caused it.
  if (process.argv[2] === 'safe') return nodeRequire;
  const loaded = new Map<string, Chunk>();

  function evaluate(id: string): Chunk {
    const file = id.endsWith('.chunk.js') ? nodeRequire.resolve(id) : undefined;
    if (!file || nodeRequire.cache[file] || !(compiled || existsSync(cacheOf(file)))) return nodeRequire(id) as Chunk;
    const source = readFileSync(file, 'utf8');
    // Only code that Node.js itself has compiled can import.
    if (compiled && source.includes('import(')) return nodeRequire(id) as Chunk;
    const cachedData = compiled ? undefined : readCache(file);
    const script = new Script(`(function (require, module, __filename) {${source}\n})`, { filename: file, cachedData });
    compiled?.set(file, script);
    // This is where a later `import 'pinlane'` finds the same instance.
    const module = (nodeRequire.cache[file] = new Module(file));
    (script.runInThisContext() as Wrapper)(load, module, file);
    module.loaded = true;
    return module.exports as Chunk;
  }

  // Resolving each of some hundred requests would wake V8's optimiser, whose code alone is megabytes of memory.
  function load(id: string): Chunk {
    if (!loaded.has(id)) loaded.set(id, evaluate(id));
    return loaded.get(id)!;
  }
  return load;
}
