// The edges of a sysfs input. An interrupt only says "look", so they are found by comparing levels.
import { HardwareError, type Level } from '../driver.js';
import { EdgeQueue } from '../edge-queue.js';
import { readAttribute } from '../system/attributes.js';
import { attempt, failure } from '../system/failure.js';
import type { Machine } from '../system/machine.js';
import { checkLine } from './line-check.js';
import type { Line } from './line.js';
import type { Watch } from './sysfs-value.js';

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
  watch: Watch,
  readFile: () => Level,
): WatchedLine {
  const feed = new EdgeQueue();
  let known = readFile();
  /** An edge was found before its interrupt, which may still come. */
  let readBeforeInterrupt = false;
  let failed = false;

  const read = (): Level => {
    const level = readFile();
    if (level === known) return level;
    known = level;
    readBeforeInterrupt = true;
    feed.push(level, machine.now());
    return level;
  };
  const fail = (error: unknown): void => {
    failed = true;
    stop();
    feed.fail(failure(line.where, error));
  };

  const onInterrupt = (level: Level): void => {
    if (failed) return;
    // An interrupt that finds the level unchanged was a whole pulse, at least.
    if (level !== known || !readBeforeInterrupt) feed.push(level, machine.now(), level === known ? 1 : 0);
    known = level;
    readBeforeInterrupt = false;
  };
  const stopWatching = watch(readFile, onInterrupt, fail);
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
    attempt(stopWatching);
    stopChecking();
  };
  return { feed, read, stop };
}
