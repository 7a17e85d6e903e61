import { parseExpressionAt, type BlockStatement } from 'acorn';
import { CommandError } from '../../text/command-error.js';

/** Inside this, both `yield*` and `await` parse. */
const OPENING = 'async function* () {';

export interface Parsed {
  /** The code in its wrapping, to which the positions of the nodes refer. */
  readonly source: string;
  readonly body: BlockStatement;
}

/** Gives `undefined` for code that more lines could complete. */
function parseBody(code: string): Parsed | undefined {
  const source = `${OPENING}${code}\n}`;
  let node;
  try {
    node = parseExpressionAt(source, 0, { ecmaVersion: 'latest' });
  } catch (error) {
    const { pos, message } = error as SyntaxError & { pos: number };
    if (pos >= OPENING.length + code.length || /^Unterminated (template|comment)/.test(message)) return undefined;
    const near = source.slice(pos, -2).split('\n')[0]!.slice(0, 20);
    throw new CommandError(`SyntaxError: ${message.replace(/ \(\d+:\d+\)$/, '')}, at: ${near}`);
  }
  if (node.type !== 'FunctionExpression' || node.end !== source.length) {
    throw new CommandError('SyntaxError: There is a } too many.');
  }
  return { source, body: node.body };
}

/** Gives `undefined` for code that more lines could complete. What can be read as an object is not taken for a block. */
export function parse(code: string): Parsed | undefined {
  if (code.trimStart().startsWith('{')) {
    try {
      return parseBody(`(${code.replace(/;\s*$/, '')}\n)`);
    } catch (error) {
      // The parenthesis that closes an unfinished object too early is no fault of the user's.
      if ((error as Error).message.endsWith('at: )')) return undefined;
    }
  }
  return parseBody(code);
}
