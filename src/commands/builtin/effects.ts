import type { Config } from '../../config/types.js';
import { alertOn, playOn } from '../../devices/kinds/group/group.js';
import { formatTable } from '../../text/table.js';
import { deviceArgument, deviceNames } from '../arguments.js';
import { DONE, withConduct, type Action, type Command } from '../command.js';
import { effectArgument, EFFECTS } from '../effect-arguments.js';
import { outcome } from '../outcome.js';

const LIGHTS = ['led', 'group'] as const;
const EVERY_LED = 'all';

function lightNames(config: Config): string[] {
  return [...deviceNames(config, LIGHTS), EVERY_LED];
}

function parseEffect([name = '', ...words]: readonly string[], config: Config): Action {
  if (name !== EVERY_LED) deviceArgument(name, config, LIGHTS);
  const effect = words.join(' ') === 'off' ? undefined : effectArgument(words);
  const endless = (typeof effect === 'function' ? effect(0, 1) : effect)?.durationMs === Infinity;
  return withConduct({ waits: effect && !endless }, function* ({ devices }, caller) {
    const target = name === EVERY_LED ? undefined : devices.get(name, LIGHTS);
    const leds =
      target?.kind === 'led' ? [target] : (target?.leds ?? devices.all().filter((led) => led.kind === 'led'));
    if (!effect) for (const led of leds) led.set(0);
    else if (endless) playOn(leds, effect);
    else yield* alertOn(leds, effect);
    return target ? outcome(target, caller) : DONE;
  });
}

export const effectCommand: Command = {
  name: 'effect',
  usage: 'NAME EFFECT ...',
  summary: 'Animate an LED, a group, or all',
  details:
    `${formatTable([...EFFECTS].map(([name, { usage, summary }]) => [`  ${name} ${usage}`, summary]))}\n  off\n` +
    'An effect without an end answers at once and plays until the next "set". One with an end plays over\n' +
    'whatever the LED shows, and answers when that shows again.',
  arity: [2, Infinity],
  complete: (args, config) => [lightNames(config), [...EFFECTS.keys(), 'off']][args.length] ?? [],
  parse: parseEffect,
};

export const blinkCommand: Command = {
  name: 'blink',
  usage: 'NAME [PERIOD] [COUNT]',
  summary: 'Blink an LED or a group',
  details: 'Once a second unless a period is given, and until the next "set" unless a count is.',
  arity: [1, 3],
  takesUnits: true,
  complete: (args, config) => (args.length === 0 ? lightNames(config) : []),
  parse: ([name = '', ...args], config) => parseEffect([name, 'blink', ...args], config),
};
