import { pattern, type Effect, type Step } from './effect.js';

const MAX_CHARACTERS = 120;
const CHARACTERS = 'abcdefghijklmnopqrstuvwxyz0123456789.,?/-:=@';
const CODES = (
  '.- -... -.-. -.. . ..-. --. .... .. .--- -.- .-.. -- -. --- .--. --.- .-. ... - ..- ...- .-- -..- -.-- --.. ' +
  '----- .---- ..--- ...-- ....- ..... -.... --... ---.. ----. .-.-.- --..-- ..--.. -..-. -....- ---... -...- .--.-.'
).split(' ');

/** International Morse: a dash is 3 dots long; gaps are 1 within a letter, 3 between letters, 7 after a word. */
export function morse(text: string, dotMs = 120, count = 1): Effect {
  if (text.trim() === '' || text.length > MAX_CHARACTERS) {
    throw new RangeError(`Morse takes 1 to ${MAX_CHARACTERS} characters.`);
  }
  const steps: Step[] = [];
  const endWith = (dots: number): void => {
    steps[steps.length - 1] = [0, dots * dotMs];
  };
  for (const word of text.trim().toLowerCase().split(/\s+/)) {
    for (const character of word) {
      const code = CODES[CHARACTERS.indexOf(character)];
      if (!code) throw new RangeError(`Morse has no "${character}". Use a to z, digits and . , ? / - : = @`);
      for (const mark of code) steps.push([1, (mark === '.' ? 1 : 3) * dotMs], [0, dotMs]);
      endWith(3);
    }
    endWith(7);
  }
  return pattern(steps, count, 'morse');
}
