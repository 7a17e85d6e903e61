// Parses TOML, and carries on past a syntax error so that one run can report every mistake.
import { parse, TomlError } from 'smol-toml';
import type { ConfigProblem } from './config-error.js';
import { Outline, type Path, type Statement } from './toml-outline.js';

/** Stands for a value, or starts the name of a table, whose syntax error has been reported. */
export const UNREADABLE = '\0';
const MAX_SYNTAX_ERRORS = 20;

export interface Document {
  /** Absent if the text is too broken for further checks to make sense. */
  readonly root?: Record<string, unknown>;
  readonly outline: Outline;
  readonly problems: ConfigProblem[];
}

/** `text` ends its lines with LF. */
export function parseToml(text: string): Document {
  const outline = new Outline(text);
  const problems: ConfigProblem[] = [];
  const lines = text.split('\n');
  /** A statement is replaced once, and then dropped. If it is blamed a third time, the trouble lies elsewhere. */
  const patches = new Map<Statement | undefined, number>();
  while (problems.length < MAX_SYNTAX_ERRORS) {
    try {
      return { root: parse(lines.join('\n')), outline, problems };
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const statement = outline.statements.findLast(({ firstLine }) => firstLine <= error.line);
      const line = Math.min(error.line, statement?.lastLine ?? Infinity);
      const repeated = error.message.includes('redefine');
      const patched = patches.get(statement) ?? 0;
      if (patched === 0) {
        const message = repeated && statement ? explainRepeat(statement, outline) : explain(error, statement, lines);
        problems.push({ line, key: statement && formatPath(statement.path), message });
      }
      if (!statement || patched === 2) break;
      patch(lines, statement, repeated || patched > 0);
      patches.set(statement, patched + 1);
      // An unclosed bracket has swallowed the rest of the file.
      if (statement === outline.statements.at(-1) && statement.lastLine > statement.firstLine) break;
    }
  }
  return { outline, problems };
}

/** `buttons.start.pin`, or `rules[2].do`, counting from 1. */
export function formatPath(path: Path): string {
  return path.map((part, i) => (typeof part === 'number' ? `[${part + 1}]` : i > 0 ? `.${part}` : part)).join('');
}

/** Replaces a statement with one that parses, and that causes no further errors. */
function patch(lines: string[], { firstLine, lastLine, isHeader }: Statement, drop: boolean): void {
  const key = /^\s*([\w.-]+)/.exec(lines[firstLine - 1] ?? '')?.[1];
  const assigns = /[=:]/.test(lines[firstLine - 1] ?? '');
  lines.fill('', firstLine - 1, lastLine);
  if (isHeader) lines[firstLine - 1] = `["\\u0000${firstLine}"]`;
  else if (key && assigns && !drop) lines[firstLine - 1] = `${key} = "\\u0000"`;
}

function explainRepeat({ path, firstLine }: Statement, outline: Outline): string {
  const earlier = outline.lineOf(path);
  return `This is already defined${earlier < firstLine ? ` on line ${earlier}` : ''}. Remove or rename one of the two.`;
}

// Never quotes the line, which may hold a password.
function explain(error: TomlError, statement: Statement | undefined, lines: readonly string[]): string {
  const reason = /^Invalid TOML document: (.*)/.exec(error.message)?.[1] ?? 'syntax error';
  const cause = `This is not valid TOML (${reason}).`;
  const line = lines[error.line - 1] ?? '';
  const code = line.replace(/"(?:\\.|[^"\\])*"|'[^']*'/g, '""').replace(/#.*/, '');
  const isFirstLine = statement?.firstLine === error.line;
  if (/[“”‘’„]/.test(code)) return `${cause} Replace the curly quotes with straight ones: "like this".`;
  if (/[^\S \t]|\u200B/.test(code)) return `${cause} The line has a no-break or invisible space: type it again.`;
  if (line.startsWith('```')) return `${cause} Remove this line: it only frames an example.`;
  if (/^\s*(\/\/|;)/.test(code)) return `${cause} A comment starts with #.`;
  if (statement?.isHeader) return `${cause} A header looks like [leds.NAME] or [[rules]], alone on its line.`;
  if (/["']/.test(code.replaceAll('""', ''))) return `${cause} Close the quote.`;
  if (reason.includes('escape')) return `${cause} Put text that has a backslash in 'single quotes'.`;
  if (isFirstLine && !code.includes('=')) return `${cause} A setting looks like: key = "value".`;
  if (/=\s*(true|false)\s*$/i.test(code)) return `${cause} Write true and false in lower case.`;
  if (/=\s*$/.test(code)) return `${cause} Put a value after the =.`;
  if (/=\s*(?!true|false|\d+\s*(?:[,}\]]|$))[^\s"[{]/.test(code)) return `${cause} Put text in quotes: key = "value".`;
  const start = statement && !isFirstLine ? ` of the value that starts on line ${statement.firstLine}` : '';
  return `${cause} Check the quotes, commas and brackets${start}.`;
}
