import assert from 'node:assert/strict';
import fc from 'fast-check';
import { sleep } from '../../src/sched/waits/sleep.js';
import { COLORS } from '../support/simon-bot.js';
import { otherThan, tables } from './table.js';

describe('a game of Simon', () => {
  const table = tables();

  /** A game that has just shown round `round`. */
  async function atRound(round, options = {}, start = {}) {
    const game = await table(options);
    game.simon.start(start);
    await game.act(function* () {
      yield* game.bot.play(round - 1);
      yield* game.bot.watch(round);
    });
    return game;
  }

  describe('is won by a bot that watches only the LEDs', () => {
    for (const variant of ['classic', 'add', 'dropout']) {
      for (const [level, goal] of Object.entries({ 1: 8, 2: 14, 3: 20, 4: 31 })) {
        it(`at level ${level} of ${variant}, at both paces`, async () => {
          const { bot, act, run, simon } = await table();
          for (const pace of ['normal', 'leisurely']) {
            await run(`simon start ${level} ${variant} ${pace} seed ${goal}`);
            await act(() => bot.play(goal, variant));
            const { state, score } = simon.status();
            assert.deepEqual([state, score], ['won', goal]);
          }
        });
      }
    }

    it('on two to eight pads, all of which come up', async () => {
      for (let pads = 2; pads <= 8; pads++) {
        const { bot, act, simon, state } = await table({ pads });
        simon.start({ level: 4, seed: 1 });
        await act(() => bot.play(31));
        assert.equal(state(), 'won');
        assert.equal(new Set(bot.sequence).size, pads);
      }
    });
  });

  it('keeps the tempo of the toy, speeding up after 5 and 13 steps', async () => {
    const { bot, act, simon, writes, scheduler } = await table();
    simon.start({ level: 3 });
    await act(function* () {
      for (let round = 1; round <= 15; round++) {
        // The bot's last release was 97 ms ago.
        const releasedAtMs = scheduler.now() - (round > 1 ? 97 : 0);
        writes.length = 0;
        yield* bot.watch(round);
        const times = writes.filter(({ name }) => name !== 'buzzer').map(({ timeMs }) => timeMs - releasedAtMs);
        const litMs = round <= 5 ? 420 : round <= 13 ? 320 : 220;
        const expected = bot.sequence.flatMap((_, step) => [0, litMs].map((ms) => 800 + step * (litMs + 50) + ms));
        assert.deepEqual(times.slice(-2 * round), expected, `round ${round}`);
        yield* bot.repeat();
      }
    });
  });

  it('gives the same sequence for the same seed, in every release', async () => {
    const { bot } = await atRound(8, {}, { seed: 42 });
    assert.equal(bot.sequence.join(' '), 'green blue green blue green yellow green red');
  });

  it('lights a pad and sounds its tone for as long as its button is down', async () => {
    const { bot, drive, advance, lit, simulator } = await atRound(2);
    const [first] = bot.sequence;
    drive(first, 1);
    await advance(1500);
    assert.deepEqual(lit(), [first]);
    assert.equal(simulator.frequency('buzzer'), { green: 415, red: 310, yellow: 252, blue: 209 }[first]);
    drive(first, 0);
    await advance(10);
    assert.deepEqual([lit(), simulator.frequency('buzzer')], [[], 0]);
  });

  it('flashes the right pad to the losing tone after a wrong one, then attracts again', async () => {
    const { bot, drive, advance, lit, simon, simulator, state } = await atRound(3);
    const [expected] = bot.sequence;
    const pressed = otherThan(expected);
    drive(pressed, 1);
    await advance(20);
    assert.deepEqual([state(), lit(), simulator.frequency('buzzer')], ['lost', [expected], 42]);
    assert.deepEqual(simon.status().mistake, { expected, pressed });
    await advance(5000);
    assert.deepEqual([state(), simon.status().score, simulator.frequency('buzzer')], ['attract', 2, 0]);
  });

  it('blinks the score: long for tens, short for ones', async () => {
    const { advance, writes, state } = await atRound(13, {}, { level: 2 });
    await advance(3000 + 1600);
    writes.length = 0;
    while (state() === 'lost') await advance(50);
    const times = writes.filter(({ name }) => name === 'blue').map(({ timeMs }) => timeMs);
    assert.deepEqual([times[1] - times[0], times[3] - times[2], times[5] - times[4], times.length], [900, 200, 200, 6]);
  });

  it('celebrates a win, deaf to the pads, and starts anew at a press while the score blinks', async () => {
    const { bot, act, advance, state, simon, lit } = await atRound(8);
    await act(() => bot.repeat());
    await act(() => bot.tap('red'));
    await advance(1600);
    assert.deepEqual([state(), lit().length], ['won', 4]);
    await advance(2000);
    await act(() => bot.tap('red'));
    assert.deepEqual([state(), simon.status().round, simon.status().best], ['showing', 1, 8]);
  });

  describe('judges lateness by the time of the edge', () => {
    it('takes a press in the last millisecond, though its debounce ends later', async () => {
      const { bot, drive, advance, simon } = await atRound(1, { debounce: '200ms' });
      await advance(2999);
      drive(bot.sequence[0], 1);
      await advance(200);
      assert.equal(simon.status().score, 1);
    });

    it('refuses one a millisecond late', async () => {
      const { bot, drive, advance, simon, state } = await atRound(1);
      await advance(3001);
      drive(bot.sequence[0], 1);
      await advance(20);
      assert.deepEqual([state(), simon.status().mistake.pressed], ['lost', undefined]);
    });

    it('takes a press that was in time but waited out a stall', async () => {
      const { bot, drive, advance, simon, scheduler } = await atRound(1);
      drive(bot.sequence[0], 1, scheduler.now() + 2500);
      scheduler.clock.jumpTo(scheduler.now() + 10_000);
      await advance(100);
      assert.equal(simon.status().score, 1);
    });

    it('loses none of a whole round that arrives in one step', async () => {
      await fc.assert(
        fc.asyncProperty(fc.nat(), fc.constantFrom('5ms', '20ms'), async (seed, debounce) => {
          const { bot, drive, advance, simon, scheduler } = await atRound(7, { debounce }, { seed });
          let timeMs = scheduler.now();
          for (const color of bot.sequence) for (const level of [1, 0]) drive(color, level, (timeMs += 30));
          scheduler.clock.jumpTo(timeMs + 30);
          await advance(100);
          assert.equal(simon.status().score, 7);
        }),
        { seed: 1, numRuns: 20 },
      );
    });

    it('keeps the order of a held pad and a later tap that arrive in one step', async () => {
      const { bot, drive, advance, simon, scheduler } = await atRound(2, {}, { seed: 42 });
      const [first, second] = bot.sequence;
      const startMs = scheduler.now();
      drive(first, 1, startMs + 100);
      drive(second, 1, startMs + 200);
      drive(second, 0, startMs + 300);
      scheduler.clock.jumpTo(startMs + 400);
      await advance(100);
      assert.equal(simon.status().score, 2);
    });

    it('shows a step for its whole time after a stall', async () => {
      const { simon, advance, scheduler, lit } = await table();
      simon.start();
      await advance(700);
      scheduler.clock.jumpTo(5000);
      await advance(400);
      assert.equal(lit().length, 1);
    });

    it('has no limit at the leisurely pace, where a step takes a second', async () => {
      const { bot, act, advance, simon, writes } = await atRound(2, {}, { pace: 'leisurely' });
      const [first, second] = writes.filter(({ name, value }) => value && name !== 'buzzer').slice(-2);
      assert.equal(second.timeMs - first.timeMs, 1000);
      await advance(86_400_000);
      await act(() => bot.repeat());
      assert.equal(simon.status().score, 2);
    });
  });

  describe('with odd fingers', () => {
    it('takes two pads at once in the order that they went down', async () => {
      const { bot, drive, advance, simon, lit } = await atRound(3, {}, { seed: 42 });
      const [first, second] = bot.sequence;
      assert.notEqual(first, second);
      drive(first, 1);
      await advance(1);
      drive(second, 1);
      await advance(20);
      assert.deepEqual([simon.status().step, lit().sort()], [2, [first, second].sort()]);
    });

    it('is lost if the second of two pads at once is not the next step', async () => {
      const { bot, drive, advance, state } = await atRound(3);
      drive(bot.sequence[0], 1);
      await advance(1);
      drive(otherThan(...bot.sequence.slice(0, 2)), 1);
      await advance(20);
      assert.equal(state(), 'lost');
    });

    it('counts a held pad once, and lets the time run meanwhile', async () => {
      const { bot, drive, advance, state, simon } = await atRound(2);
      drive(bot.sequence[0], 1);
      await advance(2990);
      assert.deepEqual([state(), simon.status().step], ['waiting', 1]);
      await advance(100);
      assert.equal(state(), 'lost');
    });

    it('goes on to the next round though the last pad is stuck', async () => {
      const { bot, drive, advance, state, simon, lit } = await atRound(1, {}, { pace: 'leisurely' });
      drive(bot.sequence[0], 1);
      await advance(3000 + 800 + 2000);
      assert.deepEqual([state(), simon.status().round, lit()], ['waiting', 2, []]);
    });

    it('ignores presses during playback, and one that is still down at its end', async () => {
      const { bot, act, drive, simon, scheduler, state } = await atRound(3);
      await act(() => bot.repeat());
      scheduler.spawn(function* () {
        for (let tap = 0; tap < 11; tap++) yield* bot.tap(COLORS[tap % 4]);
        drive('blue', 1);
        yield* sleep(600);
        drive('blue', 0);
      });
      await act(function* () {
        yield* bot.watch(4);
        yield* sleep(500);
      });
      assert.deepEqual([state(), simon.status().step], ['waiting', 0]);
      await act(() => bot.repeat());
      assert.equal(simon.status().score, 4);
    });
  });

  describe('in which the player adds each step', () => {
    it('shows the first step only, and is lost if no step is added in time', async () => {
      const { bot, act, advance, simon, writes, state } = await table();
      simon.start({ variant: 'add' });
      await act(() => bot.play(3, 'add'));
      writes.length = 0;
      await advance(2500);
      assert.deepEqual([simon.status().adding, writes], [true, []]);
      await advance(500);
      assert.deepEqual([state(), simon.status().score], ['lost', 3]);
    });
  });

  describe('in which pads drop out', () => {
    it('drops a wrong pad and starts over without it, keeping the score, and can still be won', async () => {
      const { bot, act, advance, simon, state } = await atRound(3, {}, { variant: 'dropout' });
      const wrong = otherThan(bot.sequence[0]);
      await act(() => bot.tap(wrong));
      await advance(1500);
      const { out, round, score } = simon.status();
      assert.deepEqual({ out, round, score }, { out: [wrong], round: 1, score: 2 });
      await act(function* () {
        for (let length = 1; length <= 8; length++) {
          assert.ok(!(yield* bot.watch(length)).includes(wrong));
          yield* bot.tap(wrong);
          yield* bot.repeat();
        }
      });
      assert.equal(state(), 'won');
    });

    it('drops the pad that was due when time runs out, and is over when one is left', async () => {
      const { bot, advance, simon, state } = await atRound(1, {}, { variant: 'dropout' });
      while (state() !== 'lost') await advance(500);
      const { out } = simon.status();
      assert.deepEqual([out[0], new Set(out).size], [bot.sequence[0], 3]);
    });
  });
});
