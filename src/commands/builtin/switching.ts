import { HIGHEST_TONE_HZ } from '../../devices/buzzer.js';
import { objectionToPulse } from '../../devices/output.js';
import { sleep } from '../../sched/sleep.js';
import { completeDevice, deviceArgument, levelArgument, timeArgument } from '../arguments.js';
import { CommandError, type Command } from '../command.js';
import { outcome } from '../outcome.js';

const DRIVEN = ['led', 'output', 'group'] as const;
const SETTABLE = [...DRIVEN, 'input', 'button'] as const;

export const setCommand: Command = {
  name: 'set',
  usage: 'NAME on|off|N%',
  summary: 'Switch an LED, group or output, or dim an LED',
  details:
    'An LED that cannot dim is on at any level above 0%. While a game or an alert covers an LED, the level waits\n' +
    'beneath. On a virtual or simulated input or button, this plays the part of the wire.',
  arity: [2, 2],
  takesUnits: true,
  complete: completeDevice(SETTABLE, ['on', 'off']),
  parse(args, config) {
    const { name, kind } = deviceArgument(args[0], config, SETTABLE);
    const level = levelArgument(args[1]);
    if (kind !== 'led' && kind !== 'group' && level % 1 !== 0) {
      throw new CommandError(`${name} is either on or off. Only LEDs dim.`);
    }
    return function* ({ devices }, caller) {
      const device = devices.get(name, SETTABLE);
      device.set(level);
      // The answer shows the new level, which an input takes only after its debounce.
      if ('debounceMs' in device.config && device.config.debounceMs > 0) yield* sleep(device.config.debounceMs);
      return outcome(device, caller);
    };
  },
};

export const toggleCommand: Command = {
  name: 'toggle',
  usage: 'NAME',
  summary: 'Switch an LED, group or output the other way',
  arity: [1, 1],
  complete: completeDevice(DRIVEN),
  parse(args, config) {
    const { name } = deviceArgument(args[0], config, DRIVEN);
    return function* ({ devices }, caller) {
      const device = devices.get(name, DRIVEN);
      device.toggle();
      return outcome(device, caller);
    };
  },
};

export const pulseCommand: Command = {
  name: 'pulse',
  usage: 'NAME TIME',
  summary: 'Switch on for a time',
  details:
    'It answers when the pulse is over, and ends the pulse at once if killed. An output ends off;\n' +
    'an LED goes back to what it showed.',
  arity: [2, 2],
  takesUnits: true,
  complete: completeDevice(DRIVEN),
  parse(args, config) {
    const wanted = deviceArgument(args[0], config, DRIVEN);
    const ms = timeArgument(args[1], 1);
    const objection = wanted.kind === 'output' && objectionToPulse(wanted, ms);
    if (objection) throw new CommandError(objection);
    return function* ({ devices }, caller) {
      const device = devices.get(wanted.name, DRIVEN);
      yield* device.pulse(ms);
      return outcome(device, caller);
    };
  },
};

export const pressCommand: Command = {
  name: 'press',
  usage: 'NAME [TIME|held]',
  summary: 'Press a button, as a finger would',
  details: 'For 100ms unless a time is given; "held" keeps it down until the command is killed.',
  arity: [1, 2],
  takesUnits: true,
  complete: completeDevice(['button'], ['held']),
  endless: (args) => args[1] === 'held',
  parse([given, time = '100ms'], config) {
    const { name } = deviceArgument(given, config, ['button']);
    const ms = time === 'held' ? Infinity : timeArgument(time);
    return function* ({ devices }) {
      const button = devices.button(name);
      yield* button.press(ms);
      return { text: '', data: button.snapshot() };
    };
  },
};

export const toneCommand: Command = {
  name: 'tone',
  usage: 'NAME HZ|off [TIME]',
  summary: 'Sound a buzzer',
  details: 'For 300ms unless a time is given.',
  arity: [2, 3],
  takesUnits: true,
  complete: completeDevice(['buzzer'], ['off']),
  parse([given, pitch = '', time = '300ms'], config) {
    const { name } = deviceArgument(given, config, ['buzzer']);
    const hz = pitch === 'off' ? 0 : Number(/^(\d+(?:\.\d+)?)(?:hz)?$/i.exec(pitch)?.[1]);
    if (!(hz <= HIGHEST_TONE_HZ)) {
      throw new CommandError(`"${pitch}" is not a pitch. Give hertz, up to ${HIGHEST_TONE_HZ}, or off.`);
    }
    const ms = timeArgument(time);
    return function* ({ devices }, caller) {
      const buzzer = devices.buzzer(name);
      if (hz > 0) yield* buzzer.beep(hz, ms);
      else buzzer.tone(0);
      return outcome(buzzer, caller);
    };
  },
};
