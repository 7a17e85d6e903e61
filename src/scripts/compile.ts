// Compiles a rewritten module so that it can be freed, and so that its `import()` starts at its own folder.
//
// Measured on Node.js 18.19, 20 and 22: `vm.Script`, `vm.compileFunction` and CommonJS each keep every text that they
// were given on at least one of them, and `eval` on none. Evaluated code inherits the `import()` of the file that
// called `eval`, so each script file gets a CommonJS stand-in of the same name, once.
import Module from 'node:module';
import { pathToFileURL } from 'node:url';

export interface Compiled {
  /** `with` gives the body its imports as live bindings, without any change to its text. */
  bind(scope: object): () => Promise<void>;
  /** Node's own `import()`, from the file's folder. */
  load(specifier: string): Promise<Record<string, unknown>>;
}

type Evaluate = (code: string) => Compiled;

const standIns = new Map<string, Evaluate>();

/** The file's name in stack traces. V8 takes none that holds a space or a quote. */
export function nameInStacks(file: string): string {
  return pathToFileURL(file).href.replaceAll("'", '%27');
}

export function compile(file: string, body: string): Compiled {
  let evaluate = standIns.get(file);
  if (!evaluate) {
    const standIn = new Module(file) as Module & { _compile(code: string, file: string): Evaluate };
    standIns.set(file, (evaluate = standIn._compile('return (code) => (0, eval)(code)', file)));
  }
  const bind = `bind($scope) { with ($scope) return async function () { ${body} } }`;
  return evaluate(`({ load: (specifier) => import(specifier), ${bind} })\n//# sourceURL=${nameInStacks(file)}`);
}
