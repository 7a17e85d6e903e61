// The `value` file of an exported line.
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import type { Level } from '../driver.js';
import type { Line } from './line.js';
import { loadOnoff, NO_ONOFF, type Gpio } from './onoff.js';

export interface ValueFile {
  readonly read: () => Level;
  readonly write: (level: Level) => void;
  readonly close: () => void;
  /** Only onoff can wait for interrupts. */
  readonly gpio?: Gpio;
}

/** Why onoff cannot have this line, if it cannot. */
export function obstacleToOnoff({ number }: Line, folder: string): string | undefined {
  if (folder !== `/sys/class/gpio/gpio${number}`) return 'onoff cannot open a line that is exported under a name';
  return loadOnoff() instanceof Error ? NO_ONOFF : undefined;
}

/** Through onoff where that can be had, else as a plain file. The direction must have been set already. */
export function openValue(line: Line, folder: string, direction: 'in' | 'out', edge?: 'both'): ValueFile {
  const Onoff = loadOnoff();
  if (Onoff instanceof Error || obstacleToOnoff(line, folder)) return openPlain(folder);
  const gpio = new Onoff(line.number!, direction, edge, { reconfigureDirection: false });
  return {
    gpio,
    read: gpio.readSync.bind(gpio),
    write: (level) => gpio.writeSync(level),
    close: () => closeSync(gpio._valueFd),
  };
}

function openPlain(folder: string): ValueFile {
  const fd = openSync(`${folder}/value`, 'r+');
  const digit = Buffer.alloc(1);
  return {
    read: () => (digit.toString('latin1', 0, readSync(fd, digit, 0, 1, 0)) === '1' ? 1 : 0),
    write: (level) => writeSync(fd, String(level), 0),
    close: () => closeSync(fd),
  };
}
