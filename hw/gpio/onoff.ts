import { createRequire } from 'node:module';
import type { Level } from '../driver.js';

/** What we use of onoff's `Gpio`. It is an optional package, so its own types may be absent. */
export interface Gpio {
  /** Closed by hand, since onoff would also unexport a pin that is not ours. */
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
  "onoff's addon is not built (install g++, make and python3, then run `npm rebuild epoll` in pinlane's folder)";

let loaded: GpioClass | Error | undefined;

/** The class, or why it cannot be had: its `epoll` addon needs a compiler at install time. */
export function loadOnoff(): GpioClass | Error {
  try {
    return (loaded ??= (createRequire(import.meta.url)('onoff') as { Gpio: GpioClass }).Gpio);
  } catch (error) {
    return (loaded = error as Error);
  }
}
