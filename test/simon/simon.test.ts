import assert from 'node:assert/strict';
import { simonConfig } from '../support/simon-bot.js';
import { tables } from './table.js';

describe('Simon', () => {
  const table = tables();

  it('attracts at boot, silently, until any pad starts a game', async () => {
    for (const color of ['green', 'blue']) {
      const { advance, writes, state, act, bot, lit } = await table();
      await advance(1100);
      const lights = writes.filter(({ value }) => value).map(({ name }) => name);
      assert.deepEqual([state(), lights], ['attract', ['green', 'red', 'yellow', 'blue', 'green']]);
      await act(() => bot.tap(color));
      assert.deepEqual([state(), lit()], ['showing', []]);
    }
  });

  it('has no task, timer or ear while idle', async () => {
    const { simon, advance, scheduler, act, bot, state } = await table();
    simon.start();
    await advance(900);
    simon.setMode('idle');
    await advance(0);
    assert.deepEqual([scheduler.tasks(), scheduler.timers.heap.size], [[], 0]);
    await act(() => bot.tap('red'));
    assert.equal(state(), 'off');
  });

  it('gives the LEDs back as they were set meanwhile, and silences the buzzer', async () => {
    const { run, advance, lit, simulator, simon } = await table();
    await run('simon start');
    await run('set blue on');
    assert.deepEqual(lit(), []);
    await advance(900);
    assert.equal(simulator.value('buzzer'), 1);
    await run('simon stop');
    assert.deepEqual([lit(), simulator.value('buzzer'), simon.mode], [['blue'], 0, 'idle']);
  });

  it('stops in order when its task is killed, and can be started again', async () => {
    const { scheduler, advance, lit, state, run } = await table();
    await advance(10);
    await run(`kill ${scheduler.tasks().find(({ name }) => name === 'simon').id}`);
    await advance(0);
    assert.deepEqual([state(), lit()], ['off', []]);
    await run('mode simon');
    assert.equal(state(), 'attract');
  });

  it('goes on with a game across a reload, and takes new settings for the next', async () => {
    const { simon, act, bot, apply, advance, state } = await table();
    simon.start();
    await act(() => bot.play(2));
    await apply(simonConfig({ simon: 'level = 3\n[leds.extra]' }));
    await act(() => bot.watch(3));
    assert.deepEqual([state(), simon.status().level], ['waiting', 1]);
    await advance(10_000);
    assert.deepEqual([state(), simon.status().level], ['attract', 3]);
  });

  it('ends a game whose pads change, keeping its score', async () => {
    const { simon, act, bot, apply, state } = await table();
    simon.start();
    await act(() => bot.play(2));
    await apply(simonConfig({ pads: 3 }));
    assert.deepEqual([state(), simon.pads.length, simon.scores()[0].score], ['attract', 3, 2]);
    await apply('[leds.green]');
    assert.deepEqual([state(), simon.mode], ['off', 'idle']);
  });

  it('starts the next game from a pad with the settings of the last', async () => {
    const { simon, act, bot, advance } = await table();
    simon.start({ level: 2, variant: 'add' });
    await advance(10_000);
    await act(() => bot.tap('red'));
    const { state, level, variant } = simon.status();
    assert.deepEqual([state, level, variant], ['showing', 2, 'add']);
  });

  it('tells of each change of state and each tone', async () => {
    const { simon, act, bot, advance, state } = await table();
    const states = [];
    const tones = [];
    simon.changed.connect(() => states.at(-1) !== state() && states.push(state()));
    simon.sounded.connect((hz) => tones.push(hz));
    simon.start({ seed: 42 });
    await act(() => bot.play(1));
    await advance(10_000);
    assert.deepEqual(states, ['showing', 'waiting', 'showing', 'waiting', 'lost', 'attract']);
    const [first, second] = ['green', 'blue'].map((color) => simon.pads.find(({ led }) => led === color).toneHz);
    assert.deepEqual(tones, [first, 0, first, 0, first, 0, second, 0, 42, 0]);
  });
});
