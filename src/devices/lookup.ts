import { show } from '../toml/values.js';
import { didYouMean } from '../text/suggest.js';
import { kindOf } from './declarations.js';

interface Named {
  readonly name: string;
  readonly kind: string;
}

const MAX_CHOICES = 12;

/** `a, b or c`. */
export function listOf(words: readonly string[], conjunction = 'or'): string {
  return words.join(', ').replace(/, (?!.*,)/, ` ${conjunction} `);
}

/** Without its article: `LED`. */
export function nounOf(kind: string): string {
  return kindOf({ kind }).noun.replace(/^an? /, '');
}

/** Says why `name` is not a device of one of `kinds`, and what would be. `advice` is for when no name comes near. */
export function explainMismatch(
  name: string,
  devices: readonly Named[],
  kinds: readonly string[] | undefined,
  advice?: string,
): string {
  const fitting = devices.filter(({ kind }) => kinds?.includes(kind) ?? true).map((device) => device.name);
  const choices = fitting.length > 0 && fitting.length <= MAX_CHOICES ? ` Choose from: ${fitting.join(', ')}.` : '';
  const found = devices.find((device) => device.name === name);
  if (found && kinds) {
    return `${name} is ${kindOf(found).noun}, not ${listOf(kinds.map((kind) => kindOf({ kind }).noun))}.${choices}`;
  }
  const noun = advice && kinds?.length === 1 ? nounOf(kinds[0]!) : 'device';
  return `There is no ${noun} ${show(name)}.${didYouMean(name, fitting) || advice || choices || ' "list" shows them all.'}`;
}
