import { CommandError } from '../../text/command-error.js';
import { errorMessage } from '../../text/error-message.js';
import { tryParseJson } from '../../text/json.js';
import { printable } from '../../text/printable.js';
import { didYouMean } from '../../text/suggest.js';
import { withConduct, type Command } from '../command.js';

function jsonOrText(word: string): unknown {
  const value = tryParseJson(word);
  return value === undefined ? word : value;
}

export const callCommand: Command = {
  name: 'call',
  usage: '[SCRIPT.FUNCTION] [ARG...]',
  summary: 'Call a function that a script exports',
  details: 'An argument that is JSON is passed as its value, any other as text. Alone, it lists the functions.',
  arity: [0, Infinity],
  parse([name, ...args], { scripts }) {
    if (name !== undefined && !scripts.some((script) => name.startsWith(`${script.name}.`))) {
      const [script = ''] = name.split('.');
      const names = scripts.map((known) => known.name);
      const hint = didYouMean(script, names) || ' "call" alone lists the functions.';
      throw new CommandError(`"${name}" is not SCRIPT.FUNCTION for any script in the config.${hint}`);
    }
    return withConduct({ waits: true }, function* ({ functions }) {
      const names = [...functions.keys()];
      if (name === undefined) {
        return { text: names.map(printable).join('\n') || 'No script exports a function.', data: names };
      }
      const exported = functions.get(name);
      if (!exported) throw new CommandError(`There is no function "${name}".${didYouMean(name, names)}`);
      try {
        const data = (yield* exported(args.map(jsonOrText))) ?? null;
        return { text: data === null ? '' : printable(typeof data === 'string' ? data : JSON.stringify(data)), data };
      } catch (error) {
        throw new CommandError(`${name} failed: ${errorMessage(error)}`, 'failed');
      }
    });
  },
};
