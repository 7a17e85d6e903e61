import type { DeviceConfig } from '../../config/types.js';
import { HIGHEST_TONE_HZ, isTone, LOWEST_TONE_HZ } from '../../devices/kinds/buzzer/buzzer.js';
import { pattern } from '../../devices/effects/effect.js';
import { whyTooLong, type Hold, type Output } from '../../devices/kinds/output/output.js';
import type { Cause } from '../../safety/off-requests.js';
import { completeDevice, deviceArgument, levelArgument, timeArgument } from '../arguments.js';
import { CommandError, withConduct, type Caller, type Command, type Conduct } from '../command.js';
import type { DaemonContext } from '../../context/daemon-context.js';
import { outcome } from '../outcome.js';

const DRIVEN = ['led', 'output', 'group'] as const;
const SETTABLE = [...DRIVEN, 'input', 'button'] as const;

function switches({ kind, name }: DeviceConfig, to: NonNullable<Conduct['switches']>['to']): Conduct {
  return kind === 'output' ? { switches: { output: name, to } } : {};
}

function onTimeArgument(device: DeviceConfig, text: string | undefined): number {
  const ms = timeArgument(text, 1);
  const refusal = device.kind === 'output' && whyTooLong(device, ms);
  if (refusal) throw new CommandError(refusal);
  return ms;
}

/** A command from outside is later than any event that still waits its turn. */
function causeOf({ scheduler }: DaemonContext, { cause }: Caller): Cause {
  return cause ?? { timeMs: scheduler.now() };
}

function switchOn(output: Output, daemon: DaemonContext, caller: Caller, ms?: number): Hold | undefined {
  const hold = output.switchOn(causeOf(daemon, caller), ms ?? (caller.holds && Infinity));
  if (hold) caller.holds?.set(output, hold);
  return hold;
}

export const setCommand: Command = {
  name: 'set',
  usage: 'NAME on|off|N% [for TIME]',
  summary: 'Switch an output or LED, or dim an LED',
  details:
    'With "for", it answers at once and goes off after TIME; a repeat starts that time anew, with no gap.\n' +
    'An LED that cannot dim is on at any level above 0%. While a game or an alert covers an LED, the level waits\n' +
    'beneath. On a virtual or simulated input or button, this plays the part of the wire.',
  arity: [2, 4],
  takesUnits: true,
  complete: completeDevice(SETTABLE, ['on', 'off'], ['for']),
  parse([given, levelWord, forWord, time], config) {
    const wanted = deviceArgument(given, config, forWord === undefined ? SETTABLE : DRIVEN);
    const { name, kind } = wanted;
    const level = levelArgument(levelWord);
    if (kind !== 'led' && kind !== 'group' && level % 1 !== 0) {
      throw new CommandError(`${name} is either on or off. Only LEDs dim.`);
    }
    if (forWord !== undefined && (forWord.toLowerCase() !== 'for' || time === undefined || level === 0)) {
      throw new CommandError(`"for" goes between "on" and a time. Write it like: set ${name} on for 30s`);
    }
    const ms = time === undefined ? undefined : onTimeArgument(wanted, time);
    const debounceMs = 'debounceMs' in wanted ? wanted.debounceMs : 0;
    const conduct = { waits: debounceMs > 0, ...switches(wanted, level === 0 ? 'off' : ms ? 'timed' : 'on') };
    return withConduct(conduct, function* (daemon, caller) {
      const device = daemon.devices.get(name, SETTABLE);
      if (device.kind === 'output') {
        if (level) switchOn(device, daemon, caller, ms);
        else device.switchOff(causeOf(daemon, caller));
      } else if (ms && (device.kind === 'led' || device.kind === 'group')) {
        const dims = (device.kind === 'led' ? [device] : device.leds).every((led) => led.dimmable);
        device.play(pattern([[dims ? level : 1, ms]], 1, 'timed'));
      } else device.set(level);
      // The answer shows the new level, which an input takes only after its debounce.
      if (debounceMs > 0) yield* daemon.devices.feed.queue.sleep(debounceMs);
      return outcome(device, caller);
    });
  },
};

export const toggleCommand: Command = {
  name: 'toggle',
  usage: 'NAME',
  summary: 'Switch an LED, group or output the other way',
  arity: [1, 1],
  complete: completeDevice(DRIVEN),
  parse(args, config) {
    const wanted = deviceArgument(args[0], config, DRIVEN);
    return withConduct(switches(wanted, 'toggle'), function* (daemon, caller) {
      const device = daemon.devices.get(wanted.name, DRIVEN);
      if (device.kind !== 'output') device.toggle();
      else if (device.value) device.switchOff(causeOf(daemon, caller));
      else switchOn(device, daemon, caller);
      return outcome(device, caller);
    });
  },
};

export const pulseCommand: Command = {
  name: 'pulse',
  usage: 'NAME TIME',
  summary: 'Switch on for a time',
  details:
    'It answers when the pulse is over or taken over, and ends the pulse at once if killed. An output ends off;\n' +
    'an LED goes back to what it showed.',
  arity: [2, 2],
  takesUnits: true,
  complete: completeDevice(DRIVEN),
  parse(args, config) {
    const wanted = deviceArgument(args[0], config, DRIVEN);
    const ms = onTimeArgument(wanted, args[1]);
    return withConduct({ waits: true, ...switches(wanted, 'pulse') }, function* (daemon, caller) {
      const device = daemon.devices.get(wanted.name, DRIVEN);
      if (device.kind !== 'output') {
        yield* device.pulse(ms);
        return outcome(device, caller);
      }
      const hold = switchOn(device, daemon, caller, ms);
      try {
        if (hold) yield* hold.ended.wait();
      } finally {
        if (!caller.holds) hold?.release();
      }
      return outcome(device, caller);
    });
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
    return withConduct({ waits: true }, function* ({ devices }) {
      const button = devices.button(name);
      yield* button.press(ms);
      return { text: '', data: button.snapshot() };
    });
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
    if (!isTone(hz)) {
      throw new CommandError(
        `"${pitch}" is not a pitch. Give hertz, from ${LOWEST_TONE_HZ} to ${HIGHEST_TONE_HZ}, or off.`,
      );
    }
    const ms = timeArgument(time);
    return withConduct({ waits: hz > 0 }, function* ({ devices }, caller) {
      const buzzer = devices.buzzer(name);
      if (hz > 0) yield* buzzer.beep(hz, ms);
      else buzzer.tone(0);
      return outcome(buzzer, caller);
    });
  },
};
