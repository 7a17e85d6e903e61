import { describeState, type SimonStatus } from '../simon/status.js';
import { drawPads, type PadView } from './pads.js';
import { BOLD, centred, FAINT, widthOf, type Line } from './style.js';

export interface View {
  readonly status: SimonStatus;
  readonly pads: readonly PadView[];
  /** Keys and what they do, the most needed first. */
  readonly keys: readonly (readonly [key: string, action: string])[];
  /** Shown beneath the game, such as where to connect. */
  readonly notes: readonly Line[];
  /** Oldest first. Gets whatever room is left. */
  readonly log: readonly Line[];
}

/** The whole screen, in at most `rows` lines. As they get fewer, what matters least goes first. */
export function layOut(
  { status, pads, keys, notes, log }: View,
  columns: number,
  rows: number,
  color: boolean,
): Line[] {
  const { round, score, best, level, variant, pace, goal } = status;
  const centre = (...choices: Line[]): Line =>
    centred(choices.find((line) => widthOf(line) <= columns) ?? choices.at(-1) ?? [], columns);
  const title = { text: 'SIMON SAYS', style: BOLD };
  const settings = { text: `   level ${level} (${goal} to win), ${variant}, ${pace} pace`, style: FAINT };
  const figures = centre(
    [{ text: `Round ${round}    Score ${score}    Best ${best}`, style: BOLD }],
    [{ text: `Round ${round} Score ${score}`, style: BOLD }],
    [{ text: `R${round} S${score}`, style: BOLD }],
  );
  const message = centre([{ text: pads.length > 0 ? describeState(status) : 'No pads: the config has no [simon].' }]);
  const help = centre(...keys.map((_, dropped) => describeKeys(keys.slice(0, keys.length - dropped))));

  let room = rows - 1;
  const ifRoom = (...lines: Line[]): Line[] => {
    if (lines.length > room) return [];
    room -= lines.length;
    return lines;
  };
  const [shownFigures, shownMessage, shownHelp] = [ifRoom(figures), ifRoom(message), ifRoom(help)];
  const shownNotes = notes.flatMap((note) => ifRoom(centre(note)));
  // The pads have one line so far: they get three before any is spent on looks.
  const padRows = 1 + ifRoom([], []).length;
  const shownTitle = ifRoom(centre([title, settings], [title]));
  // The same blank line goes in four places, so it needs the room for four.
  const gap = room >= 6 ? ifRoom([], [], [], []).slice(0, 1) : [];
  const logRows = Math.min(4, Math.max(0, room - 5));
  const drawn = pads.length > 0 ? drawPads(pads, columns, padRows + room - logRows, color) : [];
  const game = [shownTitle, gap, shownFigures, gap, drawn, gap, shownMessage, gap, shownHelp, shownNotes].flat();
  const top = Array<Line>(Math.max(0, (rows - logRows - game.length) >> 1)).fill([]);
  const bottom = logRows > 0 ? log.slice(-logRows) : [];
  const filler = Array<Line>(Math.max(0, rows - top.length - game.length - bottom.length)).fill([]);
  return [...top, ...game, ...filler, ...bottom];
}

function describeKeys(keys: View['keys']): Line {
  return keys.flatMap(([key, action], index) => [
    { text: `${index > 0 ? '   ' : ''}${key}`, style: BOLD },
    { text: ` ${action}`, style: FAINT },
  ]);
}
