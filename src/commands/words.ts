import { CommandError } from '../text/command-error.js';

export const MAX_LINE = 4096;

/** Splits at white space. A word that starts with a quote runs to the matching one, so `don't` needs no escape. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  for (const [word, double, single] of line.matchAll(/"([^"]*)"(?!\S)|'([^']*)'(?!\S)|\S+/g)) {
    const quoted = double ?? single;
    if (quoted === undefined && /^["']/.test(word)) {
      throw new CommandError(`The ${word.charAt(0)} that opens a word is not closed. Put one at the word's end.`);
    }
    words.push(quoted ?? word);
  }
  return words;
}
