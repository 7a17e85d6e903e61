import { watch } from 'node:fs';
import { attempt } from '../system/failure.js';
import type { GpioChip } from './chips.js';

/** How long a fault that the kernel tells nobody of may stay hidden. */
const CHECK_MS = 2000;

/** Calls `check` when the chip may have been removed and, if `regularly`, every two seconds. Gives what stops it. */
export function checkLine(chip: GpioChip, regularly: boolean, check: () => void): () => void {
  const timer = regularly ? setInterval(check, CHECK_MS).unref() : undefined;
  // A removal wakes nobody who holds an output or a sysfs line, but the chip's node leaves /dev.
  const watcher = attempt(() => watch(chip.node, { persistent: false }, check).on('error', () => {}));
  return () => {
    clearInterval(timer);
    watcher?.close();
  };
}
