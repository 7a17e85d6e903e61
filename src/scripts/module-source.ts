// Turns an ES module into the body of a function. Node.js can neither load a module again nor ever free one, and
// takes a `.js` file outside a package for CommonJS; a function has none of these troubles.
// Every line keeps its number, and code inside functions its text, so stack traces and `lane()` still work.
import { parse, type Identifier, type Literal, type ModuleDeclaration, type Token } from 'acorn';
import { namesIn } from './pattern-names.js';

/** The names by which the rewritten code reaches its loader. */
export const LINK = '$pinlaneLink';
export const IMPORT_META = '$importMeta';
const DEFAULT = '$default';

export interface Dependency {
  readonly specifier: string;
  readonly line: number;
  /** `name` is the other module's export, or absent for the whole module. `as` is the local name. */
  readonly imports: readonly { name?: string; as: string }[];
  /** The same, with `as` the name that it is exported under here. */
  readonly reexports: readonly { name?: string; as: string }[];
  /** `export * from` */
  readonly reexportsAll: boolean;
}

export interface ModuleSource {
  /** For an async function. It begins by handing its exports to `LINK`, and waiting for its imports. */
  readonly body: string;
  readonly dependencies: readonly Dependency[];
  readonly exportNames: readonly string[];
}

/** Throws a SyntaxError that has a `loc`. */
export function rewriteModule(source: string): ModuleSource {
  const text = source.replace(/^#!/, '//');
  const onToken: Token[] = [];
  const { body } = parse(text, { ecmaVersion: 'latest', sourceType: 'module', locations: true, onToken });
  const rewriter = new Rewriter(text, onToken);
  for (const node of body) if (/^(Import|Export)/.test(node.type)) rewriter.take(node as ModuleDeclaration);
  return rewriter.finish();
}

class Rewriter {
  private readonly edits: { start: number; end: number; text: string }[] = [];
  private readonly dependencies: Dependency[] = [];
  /** From the exported name to the local one. */
  private readonly exported = new Map<string, string>();

  constructor(
    private readonly text: string,
    private readonly tokens: readonly Token[],
  ) {}

  take(node: ModuleDeclaration): void {
    if (node.type === 'ExportDefaultDeclaration') return this.takeDefault(node);
    if (node.type === 'ImportDeclaration') {
      const imports = node.specifiers.map((specifier) => {
        const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : 'default';
        return { name: specifier.type === 'ImportNamespaceSpecifier' ? undefined : name, as: specifier.local.name };
      });
      this.depend(node.source, { imports });
    } else if (node.type === 'ExportAllDeclaration') {
      this.depend(node.source, node.exported ? { reexports: [{ as: nameOf(node.exported) }] } : { reexportsAll: true });
    } else if (node.declaration) {
      const { declaration } = node;
      const patterns = 'declarations' in declaration ? declaration.declarations.map(({ id }) => id) : [declaration.id];
      for (const name of patterns.flatMap(namesIn)) this.exported.set(name, name);
      return this.replace(node.start, declaration.start, ';');
    } else {
      const pairs = node.specifiers.map(({ local, exported }) => ({ name: nameOf(local), as: nameOf(exported) }));
      if (node.source) this.depend(node.source, { reexports: pairs });
      else for (const { name, as } of pairs) this.exported.set(as, name);
    }
    this.replace(node.start, node.end, ';');
  }

  finish(): ModuleSource {
    const { text, tokens, exported, dependencies } = this;
    for (const [index, { type, start }] of tokens.entries()) {
      const [before, dot, meta] = [tokens[index - 1], tokens[index + 1], tokens[index + 2]];
      const isProperty = before?.type.label === '.' || before?.type.label === '?.';
      if (type.keyword === 'import' && !isProperty && dot?.type.label === '.')
        this.replace(start, meta!.end, IMPORT_META);
    }
    const getters = [...exported].map(([name, local]) => `[${JSON.stringify(name)}, () => ${local}]`);
    let body = `'use strict'; await ${LINK}([${getters.join(', ')}]); `;
    let position = 0;
    for (const edit of this.edits.sort((a, b) => a.start - b.start)) {
      body += text.slice(position, edit.start) + edit.text;
      position = edit.end;
    }
    const passedOn = dependencies.flatMap(({ reexports }) => reexports.map(({ as }) => as));
    return { body: `${body}${text.slice(position)}\n`, dependencies, exportNames: [...exported.keys(), ...passedOn] };
  }

  private takeDefault({ start, end, declaration }: ModuleDeclaration & { type: 'ExportDefaultDeclaration' }): void {
    const keywordsEnd = this.tokens.find((token) => token.start > start)!.end;
    const name =
      declaration.type === 'FunctionDeclaration' || declaration.type === 'ClassDeclaration'
        ? declaration.id?.name
        : undefined;
    this.exported.set('default', name ?? DEFAULT);
    this.replace(start, keywordsEnd, name ? ';' : `;let ${DEFAULT}=`);
    if (!name) this.replace(end, end, ';');
  }

  private depend(source: Literal, what: Partial<Dependency>): void {
    const place = { specifier: String(source.value), line: source.loc!.start.line };
    this.dependencies.push({ ...place, imports: [], reexports: [], reexportsAll: false, ...what });
  }

  private replace(start: number, end: number, text: string): void {
    const blank = this.text.slice(start, end).replace(/./g, ' ');
    this.edits.push({ start, end, text: text + blank.replace(new RegExp(`^ {0,${text.length}}`), '') });
  }
}

function nameOf(node: Identifier | Literal): string {
  return node.type === 'Identifier' ? node.name : String(node.value);
}
