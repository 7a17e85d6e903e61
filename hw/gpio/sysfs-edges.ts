// The edges of a sysfs input. An interrupt only says "look", so they are found by comparing levels.
import { HardwareError, type Level } from '../driver.js';
import { EdgeQueue } from '../edge-queue.js';
import { readAttribute } from '../system/attributes.js';
import { attempt, failure } from '../system/failure.js';
import type { Machine } from '../system/machine.js';
import { checkLine } from './line-check.js';
import type { Line } from './line.js';
import type { Gpio } from './onoff.js';

export interface WatchedLine {
  readonly feed: EdgeQueue;
  /** Also queues the edge, if the level is new: reading the file can swallow the interrupt that would have. */
  readonly read: () => Level;
  readonly stop: () => void;
}

export function watchEdges(
  machine: Machine,
  line: Line,
  folder: string,
  gpio: Gpio,
  readFile: () => Level,
): WatchedLine {
  const feed = new EdgeQueue();
  let known = readFile();
  /** An edge was found before its interrupt, which may still come. */
  let ahead = false;
  let failed = false;

  const read = (): Level => {
    const level = readFile();
    if (level === known) return level;
    known = level;
    ahead = true;
    feed.push(level, machine.now());
    return level;
  };
  const fail = (error: unknown): void => {
    failed = true;
    stop();
    feed.fail(failure(line.where, error));
  };

  // onoff reads inside its interrupt callback, where an exception would end the process.
  gpio.readSync = () => {
    try {
      return readFile();
    } catch (error) {
      fail(error);
      return known;
    }
  };
  gpio.watch((error, level) => {
    if (error) fail(error);
    if (failed) return;
    // An interrupt that finds the level unchanged was a whole pulse, at least.
    if (level !== known || !ahead) feed.push(level, machine.now(), level === known ? 1 : 0);
    known = level;
    ahead = false;
  });
  // Any program can turn the interrupt off or unexport the line, and we are not told.
  const stopChecking = checkLine(line.chip, true, () => {
    try {
      read();
      if (readAttribute(`${folder}/edge`) === 'both') return;
      throw new HardwareError(`The interrupt of ${line.where} was turned off. Stop whatever else sets this pin.`);
    } catch (error) {
      fail(error);
    }
  });
  const stop = (): void => {
    attempt(() => gpio.unwatchAll());
    stopChecking();
  };
  return { feed, read, stop };
}
