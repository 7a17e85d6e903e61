import type { Config } from '../../config/types.js';
import { awaitPromise, type Operation } from '../../sched/index.js';
import { NO_PADS, type Simon } from '../../simon/simon.js';
import { describeState } from '../../simon/status.js';
import { CommandError } from '../../text/command-error.js';
import { printable } from '../../text/printable.js';
import { didYouMean } from '../../text/suggest.js';
import { formatTable } from '../../text/table.js';
import type { Action, Command, Reply } from '../command.js';
import { completeStart, startArguments } from './simon-arguments.js';

const MODES = ['simon', 'idle'] as const;
const VERBS = ['start', 'stop', 'status', 'scores', 'play', 'last', 'longest'];

export const modeCommand: Command = {
  name: 'mode',
  usage: '[simon|idle]',
  summary: 'Let Simon have its LEDs, or take them back',
  arity: [0, 1],
  complete: (args) => (args.length === 0 ? MODES : []),
  parse([word], config) {
    const mode = MODES.find((known) => known === word?.toLowerCase());
    if (word !== undefined && !mode) throw new CommandError(`"${word}" is not a mode. Use simon or idle.`);
    if (mode === 'simon') needPads(config);
    return function* ({ simon }) {
      if (mode) simon.setMode(mode);
      return { text: `mode ${simon.mode}`, data: { mode: simon.mode } };
    };
  },
};

export const simonCommand: Command = {
  name: 'simon',
  usage: VERBS.join('|'),
  summary: 'Play Simon Says',
  details: [
    'start [level 1-4] [classic|add|dropout] [normal|leisurely] [seed N]   begin a game',
    'stop           end it and give the LEDs back',
    'status         state, round, score and best',
    'scores         the high scores',
    'play [mono]    play on this screen, with or without colour',
    'last, longest  show the last sequence again, or the longest ever repeated',
  ].join('\n'),
  arity: [0, 9],
  endless: ([verb]) => verb?.toLowerCase() === 'play',
  complete([verb, ...args]) {
    if (verb === undefined) return VERBS;
    if (verb === 'play' && args.length === 0) return ['mono'];
    return verb === 'start' ? completeStart(args) : [];
  },
  parse([word = 'status', ...args], config) {
    const verb = word.toLowerCase();
    if (!VERBS.includes(verb)) {
      throw new CommandError(`Simon cannot "${word}".${didYouMean(verb, VERBS) || ` Use ${VERBS.join(', ')}.`}`);
    }
    if (!['stop', 'status', 'scores'].includes(verb)) needPads(config);
    if (verb === 'start') return start(args);
    if (verb === 'play') return play(args);
    if (args.length > 0) throw new CommandError(`Too many arguments. Usage: simon ${verb}`);
    return function* ({ simon }) {
      if (verb === 'scores') return scores(simon);
      if (verb === 'last' || verb === 'longest') return recite(simon, verb);
      if (verb === 'stop') simon.stop();
      return status(simon);
    };
  },
};

function needPads(config: Config): void {
  if (!config.simon) throw new CommandError(NO_PADS, 'failed');
}

function start(args: readonly string[]): Action {
  const options = startArguments(args);
  return function* ({ simon, config }) {
    needPads(config);
    simon.start(options);
    return status(simon);
  };
}

function play(args: readonly string[]): Action {
  if (args.length > 0 && args.join(' ') !== 'mono') throw new CommandError('Usage: simon play [mono]');
  return function* (daemon, caller): Operation<Reply> {
    const { screen } = caller;
    if (!screen) throw new CommandError('"simon play" needs a screen. Run it in the telnet shell.', 'failed');
    const { playOnScreen } = yield* awaitPromise(import('./simon-play.js'));
    yield* playOnScreen(daemon, caller, screen, args.length === 0);
    return status(daemon.simon);
  };
}

function status(simon: Simon): Reply {
  const data = simon.status();
  const { state, round, score, best, level, variant, pace } = data;
  const figures = `${state}: round ${round}, score ${score}, best ${best} (level ${level}, ${variant}, ${pace})`;
  return { text: state === 'off' ? figures : `${figures}\n${describeState(data)}`, data };
}

function scores(simon: Simon): Reply {
  const data = simon.scores();
  if (data.length === 0) return { text: 'No scores yet.', data };
  const rows = data.map(({ score, won, level, variant, pace, seed, date }) =>
    [won ? `${score} won` : score, level, variant, pace, seed, printable(date.slice(0, 10))].map(String),
  );
  const table = formatTable([['SCORE', 'LEVEL', 'VARIANT', 'PACE', 'SEED', 'DATE'], ...rows]);
  return { text: simon.highScores.saved ? table : `${table}\nNot all of these are on the disk yet.`, data };
}

function recite(simon: Simon, which: 'last' | 'longest'): Reply {
  const { state, round } = simon.status();
  if (round > 0 && (state === 'showing' || state === 'waiting')) {
    throw new CommandError('A game is on. Finish it first, or end it with "simon stop".', 'failed');
  }
  const pads = simon.sequence(which);
  if (pads.length === 0) throw new CommandError(`There is no ${which} sequence yet. Play a game first.`, 'failed');
  simon.recite(pads);
  const sequence = pads.map((pad) => simon.pads[pad]?.led);
  return { text: sequence.join(' '), data: { sequence } };
}
