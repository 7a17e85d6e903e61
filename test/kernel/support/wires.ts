// The wire's side of the lab's simulated GPIO lines. Levels here are physical.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, rmdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const read = (file) => readFileSync(file, 'utf8').trim();

/** The path of a program of test/kernel/tools, which test/kernel/run compiles. */
export const tool = (name) => fileURLToPath(new URL(`../tools/${name}`, import.meta.url));

/** `wire(0, 17)` is `gpiochip0:17`. */
export function wire(chip, line) {
  const device = realpathSync(`/sys/bus/gpio/devices/gpiochip${chip}`);
  const [bank] = readdirSync(`${device}/../gpio`);
  const number = Number(bank.slice('gpiochip'.length)) + line;
  const pullFile = `${device}/sim_gpio${line}/pull`;
  const valueFile = `${device}/sim_gpio${line}/value`;
  const folder = `/sys/class/gpio/gpio${number}`;
  return {
    pin: `gpiochip${chip}:${line}`,
    number,
    pullFile,
    valueFile,
    /** Its folder while it is exported. */
    folder,
    /** Drives an input. On an output this is the resistor: the level once the line is released. */
    drive: (level) => writeFileSync(pullFile, level ? 'pull-up' : 'pull-down'),
    level: () => Number(read(valueFile)),
    /** Sends edges from another process, the first one rising. */
    pulse: (edges, pauseUs) => promisify(execFile)(tool('pulse'), [pullFile, String(edges), String(pauseUs)]),
    isExported: () => existsSync(folder),
    /** Exports it as another program would, then writes the settings in their order. */
    export(settings = {}) {
      writeFileSync('/sys/class/gpio/export', String(number));
      for (const [name, value] of Object.entries(settings)) writeFileSync(`${folder}/${name}`, String(value));
    },
  };
}

/** The sysfs numbers of all exported pins. */
export function exportedPins() {
  return readdirSync('/sys/class/gpio').flatMap((name) => (/^gpio\d+$/.test(name) ? [Number(name.slice(4))] : []));
}

/** Unexports every pin, and pulls the given wires low. */
export function resetWires(...wires) {
  for (const number of exportedPins()) writeFileSync('/sys/class/gpio/unexport', String(number));
  for (const each of wires) each.drive(0);
}

/** Adds a chip. `names` and `hogs` map offsets to a line's name and to the kernel driver that holds it. */
export function addChip(label, { lines = 8, names = {}, hogs = {} } = {}) {
  const device = `/sys/kernel/config/gpio-sim/${label}`;
  const folders = [];
  const make = (folder, files = {}) => {
    if (!folders.includes(folder)) mkdirSync(folder);
    if (!folders.includes(folder)) folders.push(folder);
    for (const [name, value] of Object.entries(files)) writeFileSync(`${folder}/${name}`, String(value));
  };
  make(device);
  make(`${device}/bank`, { num_lines: lines, label });
  for (const [line, name] of Object.entries(names)) make(`${device}/bank/line${line}`, { name });
  for (const [line, name] of Object.entries(hogs)) {
    make(`${device}/bank/line${line}`);
    make(`${device}/bank/line${line}/hog`, { name, direction: 'input' });
  }
  const chip = {
    wire: (line) => wire(Number(read(`${device}/bank/chip_name`).slice('gpiochip'.length)), line),
    plug: () => writeFileSync(`${device}/live`, '1'),
    unplug: () => writeFileSync(`${device}/live`, '0'),
    remove() {
      if (read(`${device}/live`) === '1') chip.unplug();
      for (const folder of folders.reverse()) rmdirSync(folder);
    },
  };
  chip.plug();
  return chip;
}
