import { createRequire } from 'node:module';

const LONGEST_WORD = 100;

/** The candidate that `word` is most likely a slip for, if any is near enough. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  if (word === '' || word.length > LONGEST_WORD) return undefined;
  // Loaded here, so that only a mistake pays for it.
  const { distance } = createRequire(import.meta.url)('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const typed = word.toLowerCase();
  const allowed = Math.max(1, Math.floor(typed.length / 3));
  let best: string | undefined;
  let bestCost = Infinity;
  for (const candidate of candidates) {
    const meant = candidate.toLowerCase();
    let cost = distance(typed, meant);
    // Two swapped letters are one slip.
    if (cost === 2 && sortLetters(typed) === sortLetters(meant)) cost = 1;
    // A word cut short or run on comes after every near miss.
    if (cost > allowed || cost >= typed.length) cost = sharesStart(typed, meant) ? LONGEST_WORD + cost : Infinity;
    // Of equals, take the one that the word begins: "of" is "off", not "on".
    if (meant.startsWith(typed)) cost -= 0.5;
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

/** ` Did you mean "x"?`, to append to a message, or '' if no candidate is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const match = closest(word, candidates);
  return match === undefined ? '' : ` Did you mean "${match}"?`;
}

function sortLetters(word: string): string {
  return [...word].sort().join('');
}

function sharesStart(a: string, b: string): boolean {
  return Math.min(a.length, b.length) >= 3 && (a.startsWith(b) || b.startsWith(a));
}
