import type { Operation } from '../sched/index.js';
import { Dice } from './dice.js';
import { GOALS, PRESS_LIMIT_MS, ROUND_PAUSE_MS, type Settings } from './rules.js';
import { flashLoss, playBack } from './shows.js';
import type { Stage } from './stage.js';
import type { Timeline, Touch } from './timeline.js';

export interface Mistake {
  /** Undefined if the player was to add a step. */
  readonly expected: number | undefined;
  /** Undefined if the time ran out. */
  readonly pressed: number | undefined;
}

/** One game, from its first round to the win or the loss. */
export class Game {
  state: 'showing' | 'waiting' | 'lost' | 'won' = 'showing';
  sequence: number[] = [];
  /** How many steps of the sequence the player has repeated in this round. */
  repeated = 0;
  /** The longest sequence repeated in full. Its length is the score. */
  longest: readonly number[] = [];
  /** The pads that have dropped out. */
  readonly out: number[] = [];
  /** The latest, until the next round is shown. */
  mistake: Mistake | undefined;
  private readonly dice: Dice;
  /** The pads whose press counted and that are still down, oldest first. */
  private held: number[] = [];

  constructor(
    readonly settings: Settings,
    readonly seed: number,
    private readonly stage: Stage,
    private readonly timeline: Timeline,
    private readonly onChange: () => void,
  ) {
    this.dice = new Dice(seed);
    this.begin();
  }

  /** The player has repeated the sequence, and is to press a new step. */
  get adding(): boolean {
    const { state, repeated, sequence, settings } = this;
    const whole = repeated === sequence.length && repeated < GOALS[settings.level];
    return settings.variant === 'add' && state === 'waiting' && whole;
  }

  /** Returns at the moment that `state` is `won` or `lost`. */
  *play(): Operation<void> {
    const { level, variant } = this.settings;
    yield* this.demonstrate();
    for (;;) {
      this.mistake = yield* this.readSequence();
      if (!this.mistake && this.sequence.length === GOALS[level]) {
        yield* this.awaitRelease();
        return this.enter('won');
      }
      if (!this.mistake && variant === 'add') this.mistake = yield* this.readNewStep();
      if (this.mistake) {
        if (variant !== 'dropout' || !this.dropPad(this.mistake)) return this.enter('lost');
        this.begin();
        this.enter('showing');
        yield* flashLoss(this.stage, this.timeline, this.out.slice(-1));
        yield* this.demonstrate();
      } else if (variant !== 'add') {
        this.sequence.push(this.dice.pick(this.padsInPlay()));
        this.repeated = 0;
        this.enter('showing');
        yield* this.awaitRelease();
        yield* this.demonstrate();
      }
    }
  }

  private begin(): void {
    this.sequence = [this.dice.pick(this.padsInPlay())];
    this.repeated = 0;
  }

  private *demonstrate(): Operation<void> {
    this.held = [];
    this.stage.show([]);
    yield* this.timeline.rest(ROUND_PAUSE_MS);
    yield* playBack(this.stage, this.timeline, this.sequence, this.settings.pace);
    this.mistake = undefined;
    this.enter('waiting');
  }

  private *readSequence(): Operation<Mistake | undefined> {
    for (const expected of this.sequence) {
      const pressed = yield* this.nextPress();
      if (pressed !== expected) return { expected, pressed };
      this.echo(pressed);
      this.repeated++;
      if (this.repeated === this.sequence.length && this.repeated > this.longest.length) {
        this.longest = [...this.sequence];
      }
      this.onChange();
    }
    return undefined;
  }

  private *readNewStep(): Operation<Mistake | undefined> {
    const pressed = yield* this.nextPress();
    if (pressed === undefined) return { expected: undefined, pressed };
    this.echo(pressed);
    this.sequence.push(pressed);
    this.repeated = 0;
    this.onChange();
    return undefined;
  }

  /** The time runs from the press before, so holding a pad down buys none. */
  private *nextPress(): Operation<number | undefined> {
    const untilMs = this.timeline.after(this.settings.pace === 'leisurely' ? Infinity : PRESS_LIMIT_MS);
    for (;;) {
      const touch = yield* this.timeline.next(untilMs);
      if (!touch) return undefined;
      if (touch.down && !this.out.includes(touch.pad)) return touch.pad;
      this.noteRelease(touch);
    }
  }

  /** The last pad stays lit while it is down, but a stuck button must not hang the game. */
  private *awaitRelease(): Operation<void> {
    const last = this.held.at(-1);
    const untilMs = this.timeline.after(PRESS_LIMIT_MS);
    while (last !== undefined && this.held.includes(last)) {
      const touch = yield* this.timeline.next(untilMs, 0);
      if (!touch) return;
      this.noteRelease(touch);
    }
  }

  private echo(pad: number): void {
    this.held.push(pad);
    this.stage.show(this.held);
  }

  private noteRelease({ pad, down }: Touch): void {
    if (down || !this.held.includes(pad)) return;
    this.held = this.held.filter((other) => other !== pad);
    this.stage.show(this.held);
  }

  /** With a player at each pad, the one at fault leaves. Says whether enough remain to go on. */
  private dropPad({ expected, pressed }: Mistake): boolean {
    const atFault = pressed ?? expected;
    if (atFault !== undefined) this.out.push(atFault);
    return this.padsInPlay().length > 1;
  }

  private padsInPlay(): number[] {
    return this.stage.pads.filter((pad) => !this.out.includes(pad));
  }

  private enter(state: Game['state']): void {
    this.state = state;
    this.onChange();
  }
}
