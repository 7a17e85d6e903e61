import { BEAGLEBOARD, BEAGLEBOARD_XM } from './beagleboard.js';
import { BEAGLEBONE, BEAGLEBONE_GREEN_WIRELESS } from './beaglebone.js';
import type { Board } from './board.js';
import { POCKETBEAGLE } from './pocketbeagle.js';
import { RASPBERRY_PI } from './raspberrypi.js';

/** Any Linux computer: its pins go by chip and line, or by line name. */
export const GENERIC: Board = { id: 'generic', title: 'generic board', banks: [], pins: [], otherPins: {} };

export const BOARDS: readonly Board[] = [
  BEAGLEBOARD,
  BEAGLEBOARD_XM,
  BEAGLEBONE,
  BEAGLEBONE_GREEN_WIRELESS,
  POCKETBEAGLE,
  RASPBERRY_PI,
  GENERIC,
];

export function boardById(id: string): Board | undefined {
  return BOARDS.find((board) => board.id === id);
}

export function boardForModel(model: string | undefined): Board {
  return BOARDS.find((board) => board.model?.test(model ?? '')) ?? GENERIC;
}
