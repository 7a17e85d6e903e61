import { MAX_SEED } from '../../simon/dice.js';
import { LEVELS, PACES, VARIANTS } from '../../simon/rules.js';
import type { StartOptions } from '../../simon/simon.js';
import { CommandError } from '../../text/command-error.js';
import { didYouMean } from '../../text/suggest.js';

const CHOICES = { level: LEVELS, variant: VARIANTS, pace: PACES };
const SETTINGS = ['level', 'variant', 'pace', 'seed'] as const;
const WORDS = [...VARIANTS, ...PACES, ...SETTINGS];

type Setting = (typeof SETTINGS)[number];

/** Reads `2 add leisurely 7` or, in any order, `level 2`, `level=2` and `--level 2`. */
export function startArguments(args: readonly string[]): StartOptions {
  const words = args.flatMap((arg) => arg.toLowerCase().replace(/^--/, '').split('='));
  const given: Partial<Record<Setting, string | number>> = {};
  for (let word; (word = words.shift()) !== undefined;) {
    const named = SETTINGS.find((setting) => setting === word);
    const setting = named ?? guessSetting(word, given.level === undefined);
    if (setting in given) throw new CommandError(`The ${setting} is given twice. Give it once.`);
    given[setting] = readValue(setting, named ? (words.shift() ?? '') : word);
  }
  return given as StartOptions;
}

export function completeStart(args: readonly string[]): readonly string[] {
  const setting = SETTINGS.find((name) => name === args.at(-1));
  if (!setting) return WORDS;
  return setting === 'seed' ? [] : CHOICES[setting].map(String);
}

function guessSetting(word: string, levelIsFree: boolean): Setting {
  if (/^-?\d/.test(word)) return levelIsFree ? 'level' : 'seed';
  if (VARIANTS.some((variant) => variant === word)) return 'variant';
  if (PACES.some((pace) => pace === word)) return 'pace';
  const hint = didYouMean(word, WORDS) || ' Write it like: simon start level 2 add leisurely seed 7';
  throw new CommandError(`"${word}" is not a level, variant, pace or seed.${hint}`);
}

function readValue(setting: Setting, word: string): string | number {
  if (setting === 'seed') {
    if (/^\d+$/.test(word) && Number(word) <= MAX_SEED) return Number(word);
    throw new CommandError(`"${word}" is not a seed. Give a whole number from 0 to ${MAX_SEED}.`);
  }
  const choices: readonly (string | number)[] = CHOICES[setting];
  const choice = choices.find((known) => String(known) === word);
  if (choice === undefined) throw new CommandError(`"${word}" is not a ${setting}. Use one of ${choices.join(', ')}.`);
  return choice;
}
