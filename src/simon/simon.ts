import type { Mode, PadConfig, SimonConfig } from '../config/types.js';
import type { Devices } from '../devices/devices.js';
import type { Logger } from '../log/logger.js';
import { Signal, withOwner, type Operation, type Scheduler, type Task } from '../sched/index.js';
import { randomSeed } from './dice.js';
import { Game } from './game.js';
import { HighScores, type Score } from './high-scores.js';
import { GOALS, ROUND_PAUSE_MS, type Settings } from './rules.js';
import { attract, blinkScore, celebrate, flashLoss, playBack } from './shows.js';
import { findWiring, sameDevices, Stage } from './stage.js';
import type { SimonStatus } from './status.js';
import { Timeline } from './timeline.js';

export interface SimonOptions {
  readonly scheduler: Scheduler;
  readonly devices: Devices;
  readonly log: Logger;
  /** Without one, scores live in memory only. */
  readonly stateDir?: string | undefined;
  /** Gives the seed of each game that is not told one. Random by default. */
  readonly seed?: (() => number) | undefined;
}

export type StartOptions = Partial<Settings> & { readonly seed?: number };

/** The task that plays, and the time that it plays in. */
interface Run {
  readonly task: Task;
  readonly timeline: Timeline;
}

export const NO_PADS = 'Simon has no pads. Add a [simon] section with two to eight pads to the config, and reload.';

/** Simon Says on the configured pads: attracts, plays and keeps the scores. While off it holds no LED and no timer. */
export class Simon {
  /** `status()`, `scores()` or `pads` may have changed. */
  readonly changed = new Signal<void>({ name: 'simon.changed' });
  /** The tone in hertz, or 0 for silence, whether or not there is a buzzer. */
  readonly sounded = new Signal<number>({ name: 'simon.sounded' });
  /** @internal A seed has been drawn by chance. */
  readonly seeded = new Signal<number>();
  /** @internal */
  readonly highScores: HighScores;
  private config: SimonConfig | undefined;
  /** For a game that a pad starts: the config's, or those of the last `start`. */
  private settings: Settings = { level: 1, variant: 'classic', pace: 'normal' };
  private wanted: Mode = 'idle';
  private stage: Stage | undefined;
  private run: Run | undefined;
  private activity: 'off' | 'attract' | 'reciting' | 'playing' = 'off';
  /** The present game, or the last. */
  private game: Game | undefined;
  private scored: Game | undefined;

  constructor(private readonly options: SimonOptions) {
    this.highScores = new HighScores(options.stateDir, options.log);
  }

  /** Always `idle` without pads. */
  get mode(): Mode {
    return this.config ? this.wanted : 'idle';
  }

  get pads(): readonly PadConfig[] {
    return this.config?.pads ?? [];
  }

  /** Follows the config. A game goes on unless its devices have changed; new settings are for the next one. */
  configure(config: SimonConfig | undefined): void {
    if (config && JSON.stringify(settingsOf(config)) !== JSON.stringify(this.config && settingsOf(this.config))) {
      this.settings = settingsOf(config);
    }
    const wiring = config && findWiring(config, this.options.devices);
    if (wiring && this.stage && sameDevices(wiring, this.stage.wiring)) this.stage.wiring = wiring;
    else this.leaveStage();
    this.config = config;
    this.setMode(this.wanted);
  }

  /** `simon` attracts, unless the game is on already. `idle` ends any game and gives the LEDs back. */
  setMode(mode: Mode): void {
    this.wanted = mode;
    if (this.mode === 'idle') this.leaveStage();
    else if (!this.run) this.launch('attract');
    this.changed.fire();
  }

  /** Begins a game at once, in place of any other. What is not given comes from the config. */
  start({ level, variant, pace, seed }: StartOptions = {}): void {
    if (!this.config) throw new Error(NO_PADS);
    const { config } = this;
    this.settings = { level: level ?? config.level, variant: variant ?? config.variant, pace: pace ?? config.pace };
    this.launch('playing', (stage, timeline) => this.play(this.newGame(stage, timeline, seed), stage, timeline));
    this.changed.fire();
  }

  /** The same as `setMode('idle')`. */
  stop(): void {
    this.setMode('idle');
  }

  /** The last game's sequence or the longest ever repeated, as pad numbers. Empty if these pads have none. */
  sequence(which: 'last' | 'longest'): readonly number[] {
    const candidates = which === 'last' ? [this.game ?? { sequence: [] }] : this.scores();
    return candidates.find(({ sequence }) => sequence.every((pad) => pad < this.pads.length))?.sequence ?? [];
  }

  /** Shows a sequence in place of any game, then attracts. */
  recite(sequence: readonly number[]): void {
    if (!this.config) throw new Error(NO_PADS);
    const { pace } = this.settings;
    this.launch('reciting', function* (stage, timeline) {
      stage.show([]);
      yield* timeline.rest(ROUND_PAUSE_MS);
      yield* playBack(stage, timeline, sequence, pace);
      yield* timeline.rest(ROUND_PAUSE_MS);
      return false;
    });
    this.changed.fire();
  }

  status(): SimonStatus {
    const { activity, game: last } = this;
    const game = activity === 'playing' ? last : undefined;
    const settings = game?.settings ?? this.settings;
    const name = (pad: number | undefined): string | undefined => (pad === undefined ? pad : this.pads[pad]?.led);
    const score = last?.longest.length ?? 0;
    return {
      state: activity === 'off' || activity === 'attract' ? activity : (game?.state ?? 'showing'),
      round: game?.sequence.length ?? 0,
      score,
      best: Math.max(score, this.scores()[0]?.score ?? 0),
      ...settings,
      goal: GOALS[settings.level],
      step: game?.repeated ?? 0,
      adding: game?.adding ?? false,
      out: game?.out.flatMap((pad) => name(pad) ?? []) ?? [],
      ...(last && { seed: last.seed }),
      ...(game?.mistake && { mistake: { expected: name(game.mistake.expected), pressed: name(game.mistake.pressed) } }),
    };
  }

  /** Best first. */
  scores(): readonly Score[] {
    return this.highScores.all;
  }

  /** Gives the LEDs back at once, and resolves when the scores are saved. */
  close(): Promise<void> {
    this.stop();
    return this.highScores.close();
  }

  /** Starts the game's task afresh. `opening` comes before the attracting, and says whether a pad ended it. */
  private launch(
    activity: typeof this.activity,
    opening?: (stage: Stage, timeline: Timeline) => Operation<boolean>,
  ): void {
    const { scheduler, devices } = this.options;
    this.endRun();
    // A game that a script starts must outlive the script.
    withOwner(undefined, () => {
      this.stage ??= new Stage(findWiring(this.config!, devices), (frequencyHz) => this.sounded.fire(frequencyHz));
      const { stage } = this;
      const buttons = stage.wiring.pads.map(({ button }) => button);
      const timeline = new Timeline(scheduler, buttons);
      const first = opening?.(stage, timeline);
      const task = scheduler.spawn(() => this.gameAfterGame(stage, timeline, first), { name: 'simon' });
      // Whoever kills the task from the shell wants the LEDs back.
      task.ended.once(() => {
        if (this.run?.task === task) this.stop();
      });
      this.run = { task, timeline };
    });
    this.wanted = 'simon';
    this.activity = activity;
  }

  private *gameAfterGame(stage: Stage, timeline: Timeline, first?: Operation<boolean>): Operation<void> {
    let pressed = first && (yield* first);
    for (;;) {
      if (!pressed) {
        this.activity = 'attract';
        this.changed.fire();
        yield* attract(stage, timeline);
      }
      const game = this.newGame(stage, timeline);
      this.activity = 'playing';
      this.changed.fire();
      pressed = yield* this.play(game, stage, timeline);
    }
  }

  private newGame(stage: Stage, timeline: Timeline, seed = this.drawSeed()): Game {
    this.game = new Game(this.settings, seed, stage, timeline, () => this.changed.fire());
    return this.game;
  }

  private drawSeed(): number {
    const seed = (this.options.seed ?? randomSeed)();
    this.seeded.fire(seed);
    return seed;
  }

  /** A game and its aftermath. Says whether a pad has already asked for the next. */
  private *play(game: Game, stage: Stage, timeline: Timeline): Operation<boolean> {
    const { level, variant, pace } = game.settings;
    this.options.log.info(`New game: level ${level}, ${variant}, ${pace} pace, seed ${game.seed}.`);
    yield* game.play();
    this.keepScore();
    const missed = game.mistake?.expected;
    if (game.state === 'won') yield* celebrate(stage, timeline);
    else yield* flashLoss(stage, timeline, missed === undefined ? stage.pads : [missed]);
    return yield* blinkScore(stage, timeline, game.longest.length);
  }

  /** A game that is cut short counts too. */
  private keepScore(): void {
    const { game } = this;
    if (!game || game === this.scored) return;
    this.scored = game;
    const { settings, seed, longest: sequence, state } = game;
    const score = sequence.length;
    const won = score === GOALS[settings.level];
    this.options.log.info(`Game ${won ? 'won' : state === 'lost' ? 'lost' : 'stopped'} with a score of ${score}.`);
    if (score === 0) return;
    void this.highScores.add({ score, won, ...settings, seed, date: new Date().toISOString(), sequence });
    this.changed.fire();
  }

  private endRun(): void {
    this.run?.task.kill();
    this.run?.timeline.close();
    this.run = undefined;
    this.activity = 'off';
    this.keepScore();
  }

  private leaveStage(): void {
    this.endRun();
    this.stage?.release();
    this.stage = undefined;
  }
}

function settingsOf({ level, variant, pace }: Settings): Settings {
  return { level, variant, pace };
}
