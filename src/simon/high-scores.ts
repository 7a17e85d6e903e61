import path from 'node:path';
import * as v from 'valibot';
import type { Logger } from '../log/logger.js';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';
import { LEVELS, PACES, VARIANTS, type Settings } from './rules.js';

/** Kept for each variant at each pace, so that easy games do not push out hard ones. */
export const SCORES_KEPT = 10;

export interface Score extends Settings {
  readonly score: number;
  readonly won: boolean;
  readonly seed: number;
  /** ISO 8601, by the board's clock. */
  readonly date: string;
  /** The longest sequence repeated, as the pads' places in the config, from 0. */
  readonly sequence: readonly number[];
}

const WHOLE = v.pipe(v.number(), v.integer(), v.minValue(0));
export const SCORES: v.GenericSchema<unknown, Score[]> = v.array(
  v.looseObject({
    score: WHOLE,
    won: v.boolean(),
    level: v.picklist(LEVELS),
    variant: v.picklist(VARIANTS),
    pace: v.picklist(PACES),
    seed: WHOLE,
    date: v.string(),
    sequence: v.array(WHOLE),
  }),
);

/** The best games, best first; of equals, the earlier. No trouble with the disk reaches the game. */
export class HighScores {
  all: readonly Score[];
  /** False while the file lacks some of them. */
  saved = true;
  private readonly file: VersionedFile<{ scores: readonly Score[] }> | undefined;
  private saving: Promise<void> = Promise.resolve();

  /** Without a `stateDir` they live in memory only. */
  constructor(
    stateDir: string | undefined,
    private readonly log: Logger,
  ) {
    if (stateDir !== undefined) {
      const format = { version: 1, schema: v.object({ scores: SCORES }) };
      this.file = new VersionedFile(path.join(stateDir, 'scores.json'), format, (message) => log.warn(message));
    }
    this.all = rank(this.file?.load()?.scores ?? []);
  }

  /** Resolves when the save is over. A save that failed is made up for by the next. */
  add(score: Score): Promise<void> {
    const ranked = rank([...this.all, score]);
    const placed = ranked.includes(score);
    if (!placed && this.saved) return Promise.resolve();
    this.all = ranked;
    this.saved = !this.file;
    this.saving = this.save(ranked).then((saved) => {
      if (saved && placed) this.log.info(`Score ${score.score} saved.`);
    });
    return this.saving;
  }

  async close(): Promise<void> {
    await this.saving;
    if (!this.saved) await this.save(this.all);
  }

  private async save(scores: readonly Score[]): Promise<boolean> {
    if (!this.file) return false;
    try {
      await this.file.save({ scores });
      this.saved = scores === this.all;
      return true;
    } catch (error) {
      this.log.warn(
        `The scores could not be saved to ${this.file.file}: ${errorMessage(error)}. They are kept in memory and ` +
          'tried again after the next game. Free some space, or choose a writable --state-dir.',
      );
      return false;
    }
  }
}

function rank(scores: readonly Score[]): Score[] {
  const counts = new Map<string, number>();
  return [...scores]
    .sort((a, b) => b.score - a.score)
    .filter(({ variant, pace }) => {
      const place = (counts.get(variant + pace) ?? 0) + 1;
      counts.set(variant + pace, place);
      return place <= SCORES_KEPT;
    });
}
