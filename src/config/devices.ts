// The tables [leds.NAME], [buttons.NAME] and their kin.
import type { GpioBackend } from '../../hw/driver.js';
import { didYouMean } from '../text/suggest.js';
import type { Section } from '../toml/section.js';
import {
  INPUT_WIRING,
  OUTPUT_WIRING,
  readInputSource,
  readOutputSource,
  readToneSource,
  TONE_WIRING,
  wiringKeys,
} from '../devices/config/sources.js';
import type { ButtonConfig, DeviceConfig, DeviceKind, GroupConfig, LedConfig, OutputConfig } from './types.js';
import { color, duration, flag, keyboardKey, Mistake, oneOf, type Reader, show, text, word } from '../toml/values.js';

const MAX_DEVICES = 1024;
const RESERVED_NAMES = ['simon', 'all'];
const HOUR_MS = 3_600_000;
const debounce = duration(0, HOUR_MS);
const limit = duration(1, 24 * 24 * HOUR_MS);

/** A device and the table it came from, where later checks report. */
export interface DeviceTable {
  readonly device: DeviceConfig;
  readonly section: Section;
}

export function readDevices(root: Section, backend: GpioBackend): DeviceTable[] {
  const read = (table: string, reader: (section: Section, backend: GpioBackend) => DeviceConfig): DeviceTable[] =>
    root.named(table).map((section) => ({ section, device: reader(section, backend) }));
  const entries = [
    ...read('leds', readLed),
    ...read('buttons', readButton),
    ...read('inputs', readInput),
    ...read('outputs', readOutput),
    ...read('buzzers', readBuzzer),
  ].sort((a, b) => a.device.line - b.device.line);
  const members = entries.map(({ device }) => device);
  entries.push(...read('groups', (section) => readGroup(section, members)));
  checkNames(entries);
  checkKeys(entries);
  entries[MAX_DEVICES]?.section.problem([], `A config may have ${MAX_DEVICES} devices. Remove some.`);
  return entries;
}

/** Reads the name of one of `devices`, of the given kind if there is one. */
export function deviceIn(devices: readonly DeviceConfig[], kind?: DeviceKind): Reader<DeviceConfig> {
  return (value) => {
    const name = text(value);
    const fitting = devices.filter((device) => kind === undefined || device.kind === kind);
    const found = fitting.find((device) => device.name === name);
    if (found) return found;
    const other = devices.find((device) => device.name === name);
    if (other) throw new Mistake(`${show(name)} is in [${other.kind}s]. Name one of the [${kind}s].`);
    const suggestion = didYouMean(
      name,
      fitting.map((device) => device.name),
    );
    const fix = kind ? ` Add a table [${kind}s.${name}].` : ' Add it, or name another.';
    throw new Mistake(`There is no ${kind === 'led' ? 'LED' : (kind ?? 'device')} ${show(name)}.${suggestion || fix}`);
  };
}

function identity(section: Section): { name: string; line: number } {
  return { name: section.name, line: section.line() };
}

function wired(section: Section): { name: string; line: number; optional: true | undefined } {
  return { ...identity(section), optional: section.get('optional', flag) || undefined };
}

function readLed(section: Section, backend: GpioBackend): LedConfig {
  section.allow([...wiringKeys(OUTPUT_WIRING), 'optional', 'initial', 'color']);
  return {
    kind: 'led',
    ...wired(section),
    source: readOutputSource(section, backend),
    initial: section.get('initial', oneOf(['on', 'off'])) ?? 'off',
    color: section.get('color', color),
  };
}

function readOutput(section: Section, backend: GpioBackend): OutputConfig {
  section.allow([...wiringKeys(OUTPUT_WIRING), 'optional', 'initial', 'safe', 'max_on', 'min_off']);
  const output: OutputConfig = {
    kind: 'output',
    ...wired(section),
    source: readOutputSource(section, backend),
    initial: section.get('initial', oneOf(['on', 'off', 'keep', 'restore'])) ?? 'off',
    safe: section.get('safe', oneOf(['on', 'off', 'keep'])) ?? 'off',
    maxOnMs: section.get('max_on', limit),
    minOffMs: section.get('min_off', limit),
  };
  if (!section.has('max_on')) return output;
  if (output.safe === 'on') {
    section.warn('max_on', 'With safe = "on", nothing limits the time on once the daemon has stopped.');
  } else if (output.safe === 'keep') {
    section.warn('max_on', 'A stop switches it off in spite of safe = "keep", as nothing would limit the time on.');
  }
  if (output.initial === 'restore') {
    section.warn('initial', 'With max_on it always starts off, or restarts could keep it on. Remove one of the two.');
  }
  return output;
}

function readInput(section: Section, backend: GpioBackend): DeviceConfig {
  section.allow([...wiringKeys(INPUT_WIRING), 'optional', 'debounce']);
  const source = readInputSource(section, backend);
  return { kind: 'input', ...wired(section), source, debounceMs: section.get('debounce', debounce) ?? 0 };
}

function readButton(section: Section, backend: GpioBackend): ButtonConfig {
  section.allow([...wiringKeys(INPUT_WIRING), 'optional', 'key', 'debounce', 'hold', 'hold_repeat', 'double_click']);
  const source = readInputSource(section, backend);
  return {
    kind: 'button',
    ...wired(section),
    source,
    debounceMs: section.get('debounce', debounce) ?? (source.type === 'virtual' ? 0 : 10),
    holdMs: section.get('hold', duration(1, HOUR_MS)) ?? 1000,
    holdRepeatMs: section.get('hold_repeat', duration(1, HOUR_MS)),
    doubleClickMs: section.get('double_click', duration(1, 60_000)),
    key: section.get('key', keyboardKey),
  };
}

function readBuzzer(section: Section): DeviceConfig {
  const hints = new Map([['pin', 'A buzzer needs "pwm". One that makes its own tone belongs in [outputs].']]);
  section.allow([...wiringKeys(TONE_WIRING), 'optional'], hints);
  return { kind: 'buzzer', ...wired(section), source: readToneSource(section) };
}

function readGroup(section: Section, devices: readonly DeviceConfig[]): GroupConfig {
  section.allow(['leds']);
  section.requireItems('leds', '["green", "red"]');
  const seen = new Set<string>();
  const leds = section.list('leds', (value) => {
    const { name } = deviceIn(devices, 'led')(value);
    if (seen.has(name)) throw new Mistake(`"${name}" is in the group twice. Remove one.`);
    seen.add(name);
    return name;
  });
  return { kind: 'group', ...identity(section), leds };
}

function checkNames(entries: readonly DeviceTable[]): void {
  const taken = new Map<string, DeviceConfig>();
  for (const { device, section } of entries) {
    section.checkName(word);
    // Names that differ only in case would be one entity in Home Assistant, and a trap for people.
    const folded = device.name.toLowerCase();
    const first = taken.get(folded);
    if (RESERVED_NAMES.includes(folded)) section.problem([], `Commands reserve the name "${folded}". Choose another.`);
    else if (!first) taken.set(folded, device);
    else section.problem([], `[${first.kind}s.${first.name}] on line ${first.line} has this name. Rename one of them.`);
  }
}

function checkKeys(entries: readonly DeviceTable[]): void {
  const owners = new Map<string, string>();
  for (const { device, section } of entries) {
    if (device.kind !== 'button' || device.key === undefined) continue;
    const owner = owners.get(device.key);
    if (owner) section.problem('key', `${show(device.key)} already presses "${owner}". Choose another key.`);
    else owners.set(device.key, device.name);
  }
}
