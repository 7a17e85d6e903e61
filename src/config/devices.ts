// The tables [leds.NAME], [buttons.NAME] and their kin.
import type { GpioBackend } from '../../hw/driver.js';
import { didYouMean } from '../text/suggest.js';
import type { Section } from './section.js';
import {
  INPUT_WIRING,
  OUTPUT_WIRING,
  readInputSource,
  readOutputSource,
  readToneSource,
  TONE_WIRING,
  wiringKeys,
} from './sources.js';
import type { ButtonConfig, DeviceConfig, DeviceKind, GroupConfig, LedConfig, OutputConfig } from './types.js';
import { color, duration, keyboardKey, Mistake, oneOf, type Reader, show, text, word } from './values.js';

const MAX_DEVICES = 1024;
const RESERVED_NAMES = ['simon', 'all'];
const HOUR_MS = 3_600_000;
const debounce = duration(0, HOUR_MS);

/** A device and the table it came from, where later checks report. */
export interface Entry {
  readonly device: DeviceConfig;
  readonly section: Section;
}

export function readDevices(root: Section, backend: GpioBackend): Entry[] {
  const read = (table: string, reader: (section: Section, backend: GpioBackend) => DeviceConfig): Entry[] =>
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

function readLed(section: Section, backend: GpioBackend): LedConfig {
  section.allow([...wiringKeys(OUTPUT_WIRING), 'initial', 'color']);
  return {
    kind: 'led',
    ...identity(section),
    source: readOutputSource(section, backend),
    initial: section.get('initial', oneOf(['on', 'off'])) ?? 'off',
    color: section.get('color', color),
  };
}

function readOutput(section: Section, backend: GpioBackend): OutputConfig {
  section.allow([...wiringKeys(OUTPUT_WIRING), 'initial', 'safe', 'max_on']);
  const safe = section.get('safe', oneOf(['on', 'off', 'keep'])) ?? 'off';
  if (section.has('max_on') && safe !== 'off') {
    section.warn('max_on', `With safe = "${safe}", nothing limits the time on once the daemon has stopped.`);
  }
  return {
    kind: 'output',
    ...identity(section),
    source: readOutputSource(section, backend),
    initial: section.get('initial', oneOf(['on', 'off', 'keep', 'restore'])) ?? 'off',
    safe,
    maxOnMs: section.get('max_on', duration(1, 24 * 24 * HOUR_MS)),
  };
}

function readInput(section: Section, backend: GpioBackend): DeviceConfig {
  section.allow([...wiringKeys(INPUT_WIRING), 'debounce']);
  const source = readInputSource(section, backend);
  return { kind: 'input', ...identity(section), source, debounceMs: section.get('debounce', debounce) ?? 0 };
}

function readButton(section: Section, backend: GpioBackend): ButtonConfig {
  section.allow([...wiringKeys(INPUT_WIRING), 'key', 'debounce', 'hold', 'hold_repeat', 'double_click']);
  const source = readInputSource(section, backend);
  return {
    kind: 'button',
    ...identity(section),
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
  section.allow(wiringKeys(TONE_WIRING), hints);
  return { kind: 'buzzer', ...identity(section), source: readToneSource(section) };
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

function checkNames(entries: readonly Entry[]): void {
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

function checkKeys(entries: readonly Entry[]): void {
  const owners = new Map<string, string>();
  for (const { device, section } of entries) {
    if (device.kind !== 'button' || device.key === undefined) continue;
    const owner = owners.get(device.key);
    if (owner) section.problem('key', `${show(device.key)} already presses "${owner}". Choose another key.`);
    else owners.set(device.key, device.name);
  }
}
