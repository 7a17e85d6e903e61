import { printable } from '../text/printable.js';

export interface ConfigProblem {
  readonly line?: number;
  /** The dotted path, such as `buttons.start.pin`. */
  readonly key?: string;
  /** The cause and the fix, in whole sentences. */
  readonly message: string;
}

/** Everything that is wrong with one config file. Its message has a line for each problem, in the file's order. */
export class ConfigError extends Error {
  override name = 'ConfigError';
  readonly file: string;
  readonly problems: readonly ConfigProblem[];

  constructor(file: string, problems: readonly ConfigProblem[]) {
    const sorted = [...problems].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
    super(sorted.map((problem) => formatProblem(file, problem)).join('\n'));
    this.file = file;
    this.problems = sorted;
  }
}

/** `FILE:LINE: KEY: MESSAGE`, which editors can jump to. */
export function formatProblem(file: string, { line, key, message }: ConfigProblem): string {
  return printable(`${file}${line ? `:${line}` : ''}: ${key ? `${key}: ` : ''}${message}`);
}
