// Loads a script and the files that it imports by path, in a form that is freed once nothing refers to it.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorMessage } from '../text/error-message.js';
import { didYouMean } from '../text/suggest.js';
import { compile, type Compiled } from './compile.js';
import { IMPORT_META, LINK, type Dependency, type ModuleSource } from './module-source.js';
import { locate, parseEntry, parseSource, readSource, ScriptError } from './script-file.js';

export type Exports = Record<string, unknown>;

/** These give the daemon's own copy wherever the script lies. Another copy would not know the daemon's scheduler. */
const LIBRARY = /^pinlane(\/lanes|\/client)?$/;

export class ModuleGraph {
  /** The text of each file, as it was loaded. */
  private readonly sources = new Map<string, string>();
  private readonly modules = new Map<string, Exports>();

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
      return await this.evaluate(file, parseEntry(file, this.read(file)));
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

  private async evaluate(file: string, { body, dependencies }: ModuleSource): Promise<Exports> {
    const exports = Object.create(null) as Exports;
    this.modules.set(file, exports);
    const compiled = compile(file, body);
    const scope = Object.assign(Object.create(null) as Exports, this.globals);
    scope[IMPORT_META] = { url: pathToFileURL(file).href, filename: file, dirname: path.dirname(file) };
    scope[LINK] = async (own: [string, () => unknown][]): Promise<void> => {
      // Before the imports, which may import this file in turn.
      for (const [name, get] of own) bind(exports, name, get);
      for (const dependency of dependencies) {
        try {
          link(dependency, await this.resolve(dependency.specifier, file, compiled), scope, exports);
        } catch (error) {
          throw new ScriptError(`${file}:${dependency.line}: ${locate(error, this.files)}`, { cause: error });
        }
      }
    };
    await compiled.bind(scope)();
    return exports;
  }

  private async resolve(specifier: string, importer: string, compiled: Compiled): Promise<Exports> {
    if (LIBRARY.test(specifier)) return this.library;
    if (!/^\.{0,2}\//.test(specifier) || /\.(cjs|node)$/.test(specifier)) return compiled.load(specifier);
    const file = path.resolve(path.dirname(importer), specifier);
    const loaded = this.modules.get(file);
    if (loaded) return loaded;
    const text = this.read(file);
    if (!file.endsWith('.json')) return this.evaluate(file, parseSource(file, text));
    try {
      const exports = { default: JSON.parse(text) as unknown };
      this.modules.set(file, exports);
      return exports;
    } catch (error) {
      throw new ScriptError(`${file} is not JSON: ${errorMessage(error)}`);
    }
  }
}

function link(
  { specifier, imports, reexports, reexportsAll }: Dependency,
  from: Exports,
  scope: Exports,
  exports: Exports,
): void {
  const getter = (name: string | undefined): (() => unknown) => {
    if (name === undefined) return () => from;
    if (name in from) return () => from[name];
    throw new ScriptError(`"${specifier}" has no export "${name}".${didYouMean(name, Object.keys(from))}`);
  };
  for (const { name, as } of imports) bind(scope, as, getter(name));
  for (const { name, as } of reexports) bind(exports, as, getter(name));
  for (const name of reexportsAll ? Object.keys(from) : []) {
    if (name !== 'default' && !(name in exports)) bind(exports, name, getter(name));
  }
}

function bind(target: Exports, name: string, get: () => unknown): void {
  Object.defineProperty(target, name, { get, enumerable: true, configurable: true });
}
