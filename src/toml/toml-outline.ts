// Finds the line of every key, which the TOML parser does not tell. Takes any text, valid or not.

export type Path = readonly (string | number)[];

/** A table header, or a key with its whole value. */
export interface Statement {
  readonly firstLine: number;
  readonly lastLine: number;
  readonly isHeader: boolean;
  readonly path: Path;
}

const TOKEN = /#.*|"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|[\w-]+|\n|\S/g;
const MAX_DEPTH = 32;

export class Outline {
  readonly statements: Statement[] = [];
  readonly #lines = new Map<string, number>();
  readonly #tableCounts = new Map<string, number>();
  readonly #tokens: string[];
  #index = 0;
  #line = 1;

  constructor(text: string) {
    this.#tokens = (text.match(TOKEN) ?? []).filter((token) => !token.startsWith('#'));
    let table: Path = [];
    while (this.#skip('\n') !== undefined) {
      const firstLine = this.#line;
      const isHeader = this.#peek() === '[';
      if (isHeader) table = this.#header();
      const path = isHeader ? table : this.#pair(table);
      while (this.#peek() !== undefined && this.#peek() !== '\n') this.#next();
      this.statements.push({ firstLine, lastLine: this.#line, isHeader, path });
    }
  }

  /** The line of `path`, or of the nearest table around it that the file has. */
  lineOf(path: Path): number {
    return path.length === 0 ? 1 : (this.#lines.get(path.join('\0')) ?? this.lineOf(path.slice(0, -1)));
  }

  #header(): Path {
    this.#next();
    const isList = this.#accept('[');
    const keys = this.#keys();
    let path: Path = [];
    for (const [index, key] of keys.entries()) {
      path = this.#mark([...path, key]);
      const id = path.join('\0');
      if (isList && index === keys.length - 1) this.#tableCounts.set(id, (this.#tableCounts.get(id) ?? 0) + 1);
      const count = this.#tableCounts.get(id);
      if (count) path = this.#mark([...path, count - 1]);
    }
    return path;
  }

  #pair(table: Path): Path {
    const path = this.#keys().reduce<Path>((parent, key) => this.#mark([...parent, key]), table);
    if (this.#accept('=')) this.#value(path);
    return path;
  }

  #value(path: Path): void {
    const close = path.length > MAX_DEPTH ? undefined : this.#accept('[') ? ']' : this.#accept('{') ? '}' : undefined;
    if (!close) {
      while (!['\n', ',', ']', '}', undefined].includes(this.#peek())) this.#next();
      return;
    }
    for (let item = 0; this.#skip('\n', ',') !== undefined && !this.#accept(close); item++) {
      const start = this.#index;
      if (close === ']') this.#value(this.#mark([...path, item]));
      else this.#pair(path);
      if (this.#index === start) this.#next();
    }
  }

  #keys(): string[] {
    const keys: string[] = [];
    while (keys.length < MAX_DEPTH && /^[\w"'-]/.test(this.#peek() ?? '')) {
      keys.push(this.#next().replace(/^["'](.*)["']$/, '$1'));
      if (!this.#accept('.')) break;
    }
    return keys;
  }

  #mark(path: Path): Path {
    const id = path.join('\0');
    if (!this.#lines.has(id)) this.#lines.set(id, this.#line);
    return path;
  }

  #peek(): string | undefined {
    return this.#tokens[this.#index];
  }

  #next(): string {
    const token = this.#tokens[this.#index++] ?? '';
    if (token.includes('\n')) this.#line += token.split('\n').length - 1;
    return token;
  }

  #accept(token: string): boolean {
    return this.#peek() === token && this.#next() === token;
  }

  /** Passes over `tokens`, and tells what follows. */
  #skip(...tokens: string[]): string | undefined {
    while (tokens.includes(this.#peek() ?? '')) this.#next();
    return this.#peek();
  }
}
