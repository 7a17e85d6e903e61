import path from 'node:path';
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

/** The best games, best first; of equals, the earlier. No trouble with the disk reaches the game. */
export class HighScores {
  all: readonly Score[];
  /** False while the file lacks some of them. */
  saved = true;
  private readonly file: VersionedFile<{ scores: readonly Score[] }> | undefined;
  private saving: Promise<unknown> = Promise.resolve();

  /** Without a `stateDir` they live in memory only. */
  constructor(
    stateDir: string | undefined,
    private readonly log: Logger,
  ) {
    if (stateDir !== undefined) {
      const format = { version: 1, decode: ({ scores }: Record<string, unknown>) => ({ scores: readScores(scores) }) };
      this.file = new VersionedFile(path.join(stateDir, 'scores.json'), format, (message) => log.warn(message));
    }
    this.all = rank(this.file?.load()?.scores ?? []);
  }

  /** Resolves with whether the score is now on the disk. A save that failed is made up for by the next. */
  add(score: Score): Promise<boolean> {
    const ranked = rank([...this.all, score]);
    const placed = ranked.includes(score);
    if (!placed && this.saved) return Promise.resolve(false);
    this.all = ranked;
    this.saved = !this.file;
    const saving = this.save(ranked).then((saved) => {
      if (saved && placed) this.log.info(`Score ${score.score} saved.`);
      return saved && placed;
    });
    this.saving = saving;
    return saving;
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

/** Throws unless `value` is a list of scores. */
export function readScores(value: unknown): Score[] {
  if (!Array.isArray(value)) throw new Error('it has no list of scores');
  const faulty = value.findIndex((entry) => !isScore(entry as Partial<Score> | null));
  if (faulty >= 0) throw new Error(`entry ${faulty + 1} is not a score`);
  return value as Score[];
}

function isScore(entry: Partial<Score> | null): boolean {
  const { score, won, seed, date, sequence, level, variant, pace } = entry ?? {};
  const whole = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0;
  return (
    whole(score) &&
    whole(seed) &&
    typeof won === 'boolean' &&
    typeof date === 'string' &&
    Array.isArray(sequence) &&
    sequence.every(whole) &&
    LEVELS.some((known) => known === level) &&
    VARIANTS.some((known) => known === variant) &&
    PACES.some((known) => known === pace)
  );
}
