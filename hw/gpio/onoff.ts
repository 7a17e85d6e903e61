// All that pinlane knows of the onoff package. Two things here go beyond its documented interface, which has no way to
// do them. Check both against its source before taking another version than 6.0.3.
import { closeSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Level } from '../driver.js';
import type { ValueFile } from './sysfs-value.js';

/** It is an optional package, so its own types may be absent. */
interface Gpio {
  readonly _valueFd: number;
  readSync: () => Level;
  /** Anything but the number 1 is written as low, `true` included. */
  writeSync(level: Level): void;
  watch(listener: (error: Error | null | undefined, level: Level) => void): void;
  unwatchAll(): void;
}

type GpioClass = new (
  number: number,
  direction: 'in' | 'out',
  edge: 'both' | undefined,
  options: { reconfigureDirection: false },
) => Gpio;

export const NO_ONOFF =
  "onoff's addon is not built (install g++, make and python3, then run the installer again, or `npm rebuild epoll` in a clone)";

let onoff: { readonly Gpio?: GpioClass } | undefined;

/** Loads it. That may fail, as its `epoll` addon needs a compiler at install time. */
export function hasOnoff(): boolean {
  try {
    onoff ??= createRequire(import.meta.url)('onoff') as { Gpio: GpioClass };
  } catch {
    onoff = {};
  }
  return onoff.Gpio !== undefined;
}

/** Only for a line that is exported already, and once `hasOnoff` has said yes. */
export function openWithOnoff(number: number, direction: 'in' | 'out', edge?: 'both'): ValueFile {
  const gpio = new onoff!.Gpio!(number, direction, edge, { reconfigureDirection: false });
  return {
    read: gpio.readSync.bind(gpio),
    write: (level) => gpio.writeSync(level),
    // Undocumented. onoff closes the file only in `unexport`, which would let a relay's pin float, or take away a pin
    // that another program has exported.
    close: () => closeSync(gpio._valueFd),
    watch(read, onLevel, onError) {
      // Undocumented. At each interrupt onoff calls its own `readSync` and catches nothing, so a chip that has been
      // unplugged would end the process.
      gpio.readSync = () => {
        try {
          return read();
        } catch (error) {
          onError(error);
          return 0;
        }
      };
      gpio.watch((error, level) => (error ? onError(error) : onLevel(level)));
      return () => gpio.unwatchAll();
    },
  };
}
