// Turns typed code into the body of a generator function. Declarations become assignments, so that variables outlive
// the line. Every loop and function gets a check, so that endless ones end with an ordinary exception: the engine's own
// way of stopping code skips `finally` blocks, which could leave the scheduler or a device half way through a change.
import type { AnyNode, Function as FunctionNode, VariableDeclaration } from 'acorn';
import { childrenOf, namesIn } from '../../scripts/syntax-tree.js';
import type { Parsed } from './parse.js';

/** The name under which rewritten code finds its `Runtime`. */
export const RUNTIME = '$pinlane';

export interface Runtime {
  readonly variables: Record<string, unknown>;
  tick(): void;
  wait(value: unknown): unknown;
}

export interface Rewritten {
  readonly body: string;
  readonly declared: readonly string[];
  /** Names that are given a value without a declaration. */
  readonly assigned: readonly string[];
  readonly waits: boolean;
  /** It ends in an expression, whose value it returns. */
  readonly hasValue: boolean;
}

/** A function may be sent to a lane as source. There it finds no runtime, and may take as long as it likes. */
const TICK = `typeof ${RUNTIME} == 'object' && ${RUNTIME}.tick()`;

class Rewriter {
  readonly declared: string[] = [];
  readonly assigned: string[] = [];
  readonly functions: string[] = [];
  waits = false;
  #depth = 0;

  constructor(private readonly parsed: Parsed) {}

  /** The text of `node`, with its children rewritten, from `start` on. */
  inside(node: AnyNode, start = node.start, wrap = (_child: AnyNode, text: string): string => text): string {
    const { source } = this.parsed;
    let text = '';
    let position = start;
    // The longer one first, since the key and the value of `{ a = 1 }` start at the same place.
    for (const child of childrenOf(node).sort((a, b) => a.start - b.start || b.end - a.end)) {
      if (child.start < position) continue;
      text += source.slice(position, child.start) + wrap(child, this.#node(child, node));
      position = child.end;
    }
    return text + source.slice(position, node.end);
  }

  #node(node: AnyNode, parent: AnyNode): string {
    const outermost = parent === this.parsed.body;
    const inLine = this.#depth === 0;
    switch (node.type) {
      case 'FunctionDeclaration':
        if (outermost) this.functions.push(node.id!.name);
        return this.#function(node);
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return this.#function(node);
      case 'ClassDeclaration':
        if (!outermost) break;
        this.declared.push(node.id!.name);
        return `${node.id!.name} = ${this.inside(node)};`;
      case 'VariableDeclaration':
        if (outermost || (inLine && node.kind === 'var')) return this.#declaration(node, parent);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
      case 'ForStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        if (inLine && 'left' in node && node.left.type !== 'VariableDeclaration')
          this.assigned.push(...namesIn(node.left));
        return this.inside(node, node.start, (child, text) => (child === node.body ? `{${TICK};${text}}` : text));
      case 'AssignmentExpression':
        if (inLine && node.operator === '=') this.assigned.push(...namesIn(node.left));
        break;
      case 'YieldExpression':
        this.waits ||= inLine;
        break;
      case 'AwaitExpression':
        if (!inLine) break;
        this.waits = true;
        return `(yield* ${RUNTIME}.wait(${this.inside(node, node.start + 'await'.length)}))`;
      case 'ExpressionStatement':
        // At the start of a line, the parenthesis that replaces `await` would call the line before.
        if (this.parsed.source.startsWith('await', node.start)) return `0,${this.inside(node)}`;
    }
    return this.inside(node);
  }

  #function(node: FunctionNode & AnyNode): string {
    this.#depth++;
    const text = this.inside(node, node.start, (child, text) => {
      if (child !== node.body) return text;
      return node.expression ? `(${TICK}, ${text})` : `{${TICK};${text.slice(1)}`;
    });
    this.#depth--;
    return text;
  }

  /** `let a = 1, { b } = c` becomes `0, a = 1, { b } = c`. */
  #declaration(node: VariableDeclaration, parent: AnyNode): string {
    this.declared.push(...node.declarations.flatMap(({ id }) => namesIn(id)));
    const isLoopTarget = 'left' in parent && parent.left === node;
    const text = this.inside(node, node.start + node.kind.length, (child, text) =>
      node.kind !== 'var' && 'init' in child && !child.init ? `${text} = undefined` : text,
    );
    if (isLoopTarget) return text;
    const isLoopStart = parent.type === 'ForStatement' && parent.init === node;
    return isLoopStart || text.endsWith(';') ? `0,${text}` : `0,${text};`;
  }
}

export function rewrite(parsed: Parsed): Rewritten {
  const rewriter = new Rewriter(parsed);
  const last = parsed.body.body.findLast(({ type }) => type !== 'EmptyStatement');
  const hasValue = last?.type === 'ExpressionStatement';
  const block = rewriter.inside(parsed.body, parsed.body.start, (child, text) =>
    child === last && hasValue ? `;return (${text.replace(/;$/, '')});` : text,
  );
  const { declared, assigned, functions, waits } = rewriter;
  const hoisted = functions.map((name) => `${RUNTIME}.variables.${name} = ${name};`).join('');
  return { body: hoisted + block.slice(1, -1), declared, assigned, waits, hasValue };
}
