import type { Settings } from './rules.js';

export type SimonState = 'off' | 'attract' | 'showing' | 'waiting' | 'lost' | 'won';

/** What `simon status` gives. Between games, `score` and `seed` are the last game's. Pads go by their LEDs' names. */
export interface SimonStatus extends Settings {
  readonly state: SimonState;
  /** The length of the present sequence; 0 between games. */
  readonly round: number;
  /** The length of the longest sequence repeated in full. */
  readonly score: number;
  readonly best: number;
  /** The score that wins. */
  readonly goal: number;
  /** How many steps the player has repeated in this round. */
  readonly step: number;
  /** The player is to press a new step. */
  readonly adding: boolean;
  /** The pads that have dropped out. */
  readonly out: readonly string[];
  readonly seed?: number;
  /** What has just cost the game or a pad. Without `pressed`, the time ran out. */
  readonly mistake?: { readonly expected?: string; readonly pressed?: string };
}

/** What is going on and what to do, as a sentence for the player. */
export function describeState({ state, round, step, adding, out, mistake, score, variant }: SimonStatus): string {
  const mistakeText = `${mistake?.pressed ? 'Wrong pad' : 'Too slow'}${mistake?.expected ? `: it was ${mistake.expected}` : ''}.`;
  switch (state) {
    case 'off':
      return 'Simon is off.';
    case 'attract':
      return 'Press any pad to start.';
    case 'showing':
      return mistake && variant === 'dropout' ? `${mistakeText} Pad ${out.at(-1)} is out.` : 'Watch...';
    case 'waiting':
      return adding ? 'Add a step: press any pad.' : `Your turn: ${step} of ${round}.`;
    case 'lost':
      return `${mistakeText} Game over.`;
    case 'won':
      return `You win! ${score} in a row.`;
  }
}
