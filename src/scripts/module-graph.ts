// Loads a script and the files that it imports by path, in a form that is freed once nothing refers to it.
// As in Node.js, all the files are linked before any runs, so that those in a cycle can call each other's functions.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { resolve as resolvePackage } from 'import-meta-resolve';
import { didYouMean } from '../text/suggest.js';
import { MODULE, NODE_IMPORT, type Dependency, type ModuleSource } from './module-source.js';
import { locate, nameInStacks, parseEntry, parseJson, parseSource, readSource, ScriptError } from './script-file.js';

export type Exports = Record<string, unknown>;

/** These give the daemon's own copy wherever the script lies. Another copy would not know the daemon's scheduler. */
const LIBRARY = /^pinlane(\/lanes|\/client)?$/;
const PATH = /^\.{0,2}\//;
const nodeImport = (0, eval)(NODE_IMPORT) as (url: string, options?: unknown) => Promise<Exports>;

interface Module {
  exports: Exports;
  /** The modules that it passes on with `export *`. */
  readonly stars: Module[];
  /** Runs its imports and then itself, once. */
  run: () => Promise<Exports>;
}

type Compiled = (scope: object, module: object) => () => AsyncGenerator<Exports>;

export class ModuleGraph {
  /** The text of each file, as it was loaded. */
  private readonly sources = new Map<string, string>();
  /** By URL. */
  private readonly modules = new Map<string, Module>();

  /** `globals` take the place of the real ones of the same names. */
  constructor(
    private readonly library: Exports,
    private readonly globals: object,
  ) {}

  get files(): string[] {
    return [...this.sources.keys()];
  }

  /** Whether any file is no longer what was loaded. */
  changed(): boolean {
    try {
      return [...this.sources].some(([file, text]) => readSource(file) !== text);
    } catch {
      return true;
    }
  }

  /** Rejects with a ScriptError. */
  async load(file: string): Promise<Exports> {
    try {
      const entry = await this.link(pathToFileURL(file).href, parseEntry(file, this.read(file)));
      for (const module of this.modules.values()) exportStars(module);
      return await entry.run();
    } catch (error) {
      const message = locate(error, this.files);
      throw new ScriptError(message.includes(path.dirname(file)) ? message : `${file}: ${message}`, { cause: error });
    }
  }

  private read(file: string): string {
    const text = readSource(file);
    this.sources.set(file, text);
    return text;
  }

  private async link(url: string, { body, dependencies }: ModuleSource): Promise<Module> {
    const file = fileURLToPath(url);
    const scope = Object.assign(Object.create(null) as Exports, this.globals);
    const code = compile(file, body)(scope, {
      meta: { url, filename: file, dirname: path.dirname(file), resolve: (name: string) => resolve(String(name), url) },
      import: async (name: unknown, options?: unknown) => this.find(String(name), url, options).run(),
    })();
    const module = moduleOf((await code.next()).value as Exports);
    this.modules.set(url, module);

    const steps: (() => Promise<void>)[] = [];
    for (const dependency of dependencies) {
      const fail = (error: unknown): never => {
        throw new ScriptError(`${file}:${dependency.line}: ${locate(error, this.files)}`, { cause: error });
      };
      const from = await this.linkImport(dependency.specifier, url).catch(fail);
      if (dependency.kind === 'star') module.stars.push(from);
      for (const { name, as } of dependency.bindings) {
        const get = (): unknown => (name === undefined ? from.exports : from.exports[name]);
        bind(dependency.kind === 'import' ? scope : module.exports, as, get);
      }
      // Taken now: in a cycle `from` is not yet linked, so this `run` does nothing, and neither waits for the other.
      const { run } = from;
      steps.push(() => run().then(checkNames.bind(null, dependency)).catch(fail));
    }
    const run = async (): Promise<Exports> => {
      for (const step of steps) await step();
      // Again, for the names of packages, which are known only once they have run.
      exportStars(module);
      await code.next();
      return module.exports;
    };
    let running: Promise<Exports> | undefined;
    module.run = () => (running ??= run());
    return module;
  }

  private async linkImport(specifier: string, importer: string): Promise<Module> {
    if (isBuiltin(specifier)) return moduleOf(await nodeImport(specifier));
    if (!PATH.test(specifier)) return this.find(specifier, importer);
    const url = resolve(specifier, importer);
    const file = fileURLToPath(url);
    if (this.modules.has(url) || /\.(cjs|node)$/.test(file)) return this.find(specifier, importer);
    return this.link(url, (file.endsWith('.json') ? parseJson : parseSource)(file, this.read(file)));
  }

  /** The script's own copy, if it has one. All else is left to Node.js. */
  private find(specifier: string, importer: string, options?: unknown): Module {
    if (LIBRARY.test(specifier)) return moduleOf(this.library);
    const url = resolve(specifier, importer);
    const external = moduleOf({});
    external.run = async () => (external.exports = await nodeImport(url, options));
    return this.modules.get(url) ?? external;
  }
}

/** Unlike Node.js it does not follow symbolic links in a path, so that a reload notices one that points elsewhere. */
function resolve(specifier: string, importer: string): string {
  if (!PATH.test(specifier) && !specifier.startsWith('file:')) return resolvePackage(specifier, importer);
  const url = new URL(specifier, importer);
  // One file has one URL, whichever of its characters were escaped.
  return pathToFileURL(fileURLToPath(url)).href + url.search + url.hash;
}

/** `with` makes imports live bindings. `eval` frees its text, which `node:vm` does not on each of Node.js 18 to 22. */
function compile(file: string, body: string): Compiled {
  const code = `(function ($scope, ${MODULE}) { with ($scope) return async function* () { ${body} } })`;
  return (0, eval)(`${code}\n//# sourceURL=${nameInStacks(file)}`) as Compiled;
}

function moduleOf(exports: Exports): Module {
  return { exports, stars: [], run: () => Promise.resolve(exports) };
}

function checkNames({ specifier, bindings }: Dependency, exports: Exports): void {
  for (const { name } of bindings) {
    if (name === undefined || name in exports) continue;
    throw new ScriptError(`"${specifier}" has no export "${name}".${didYouMean(name, Object.keys(exports))}`);
  }
}

function exportStars({ exports, stars }: Module): void {
  const sources = new Set(stars);
  for (const from of sources) {
    for (const name of Object.keys(from.exports)) {
      if (name !== 'default' && !(name in exports)) bind(exports, name, () => from.exports[name]);
    }
    for (const next of from.stars) sources.add(next);
  }
}

function bind(target: Exports, name: string, get: () => unknown): void {
  Object.defineProperty(target, name, { get, enumerable: true, configurable: true });
}
