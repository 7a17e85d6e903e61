import type { Board } from './board.js';

/** The names under which an on-board LED may stand in /sys/class/leds, the given one first. */
export function ledNames(board: Board, name: string): string[] {
  const aliases = board.ledAliases?.find((names) => names.some((alias) => alias.toLowerCase() === name.toLowerCase()));
  return [...new Set([name, ...(aliases ?? [])])];
}
