// Completes JavaScript names. It follows `a.b.c` and calls no function, though it does read getters on the way.
import type { Completion } from '../editor/line-editor.js';

const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const IN_PATH = /[\p{ID_Continue}$.?]/u;
const KEYWORDS = ['await', 'const', 'function', 'return', 'typeof', 'while', 'yield'];

function namesOf(value: unknown): string[] {
  const names = [];
  let object = value === undefined || value === null ? null : (Object(value) as object);
  // What every object has would bury what this one has. The indexes of a long array would take long to list.
  for (; object && object !== Object.prototype; object = Object.getPrototypeOf(object) as object | null) {
    const indexed = Array.isArray(object) || ArrayBuffer.isView(object) || object instanceof String;
    if (!indexed || (object as unknown[]).length < 100) names.push(...Object.getOwnPropertyNames(object));
  }
  return names.filter((name) => IDENTIFIER.test(name) && name !== 'constructor');
}

/** `scopes` are searched in order. */
export function completeName(beforeCursor: string, scopes: readonly object[]): Completion {
  const characters = [...beforeCursor];
  const typed = characters.slice(characters.findLastIndex((character) => !IN_PATH.test(character)) + 1).join('');
  const path = typed.replace(/^.*(\.\.\.|\?(?!\.))/, '').split(/\??\./);
  const word = path.pop()!;
  let candidates: string[] = [];
  try {
    const [first] = path;
    if (first === undefined) {
      // With nothing typed, the globals of JavaScript and Node.js would bury the daemon's names.
      candidates = word ? [...scopes.flatMap(namesOf), ...namesOf(globalThis), ...KEYWORDS] : scopes.flatMap(namesOf);
    } else {
      const root = scopes.find((scope) => first in scope) ?? globalThis;
      candidates = namesOf(path.reduce<unknown>((value, name) => (value as Record<string, unknown>)[name], root));
    }
  } catch {
    // A path that leads nowhere has no completions.
  }
  return { word, candidates, suffix: '' };
}
