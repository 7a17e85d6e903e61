import { formatEntry, LOG_LEVELS, type LogEntry, type LogLevel } from '../../log/entry.js';
import type { Logs } from '../../log/logs.js';
import { countArgument } from '../../text/arguments.js';
import { CommandError } from '../../text/command-error.js';
import { didYouMean } from '../../text/suggest.js';
import { formatTable } from '../../text/table.js';
import type { Action, Command, Reply } from '../command.js';
import { stream } from '../stream.js';

const FORMS = ['follow', 'show', 'level'];
const SHOWN = 20;

const lineOf = (entry: LogEntry): Reply => ({ text: formatEntry(entry), data: entry });

function levels(logs: Logs): Reply {
  const modules = Object.fromEntries(logs.modules().map((module) => [module, logs.level(module)]));
  const text = formatTable([['(default)', logs.level()], ...Object.entries(modules)]);
  return { text, data: { default: logs.level(), modules } };
}

function parseLevel(args: readonly string[]): Action {
  const word = args.at(-1)?.toLowerCase();
  const module = args.length > 1 ? args[0] : undefined;
  const level: LogLevel | undefined = LOG_LEVELS.find((known) => known === word);
  if (word !== undefined && !level) {
    throw new CommandError(`"${word}" is not a log level. Choose from: ${LOG_LEVELS.join(', ')}.`);
  }
  return function* ({ logs }) {
    const known = logs.modules();
    if (module !== undefined && !known.includes(module)) {
      throw new CommandError(`No module "${module}" logs.${didYouMean(module, known) || ' "log level" lists them.'}`);
    }
    if (level && module === undefined) logs.resetLevel();
    if (level) logs.setLevel(level, module);
    return levels(logs);
  };
}

export const logCommand: Command = {
  name: 'log',
  usage: '[show [COUNT] | level ...]',
  summary: 'Follow the log, show its end, or set levels',
  details: formatTable([
    ['  log', 'the last lines, then each new one until stopped'],
    ['  log show [COUNT]', 'the last lines'],
    ['  log level', 'the level of each module'],
    ['  log level [MODULE] LEVEL', `set one module, or all, to ${LOG_LEVELS.join(', ')}`],
  ]),
  arity: [0, 3],
  complete: ([form]) => (form === undefined ? FORMS : form === 'level' ? LOG_LEVELS : []),
  endless: ([form = 'follow']) => form === 'follow',
  parse([form = 'follow', ...args]) {
    if (form === 'level') return parseLevel(args);
    if (form === 'follow' && args.length === 0) {
      return ({ logs }, caller) => stream(caller, logs.written, lineOf, logs.recent(SHOWN));
    }
    if (form !== 'show' || args.length > 1) {
      const hint = FORMS.includes(form) ? '' : didYouMean(form, FORMS);
      throw new CommandError(`Usage: log, log show [COUNT], or log level [MODULE] [LEVEL].${hint}`);
    }
    const count = args[0] === undefined ? SHOWN : countArgument(args[0]);
    return function* ({ logs }) {
      const data = logs.recent(count);
      return { text: data.map(formatEntry).join('\n'), data };
    };
  },
};
