import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { checkCommand } from '../../../src/commands/commands.js';
import { tables } from '../../simon/table.js';
import { FakeScreen } from '../../terminal/fake-screen.js';
import { eventually } from '../../support/eventually.js';
import { ROOT } from '../../support/paths.js';

describe('the simon and mode commands', () => {
  const table = tables();

  it('give the status in words and as data', async () => {
    const { run } = await table();
    const { text, data } = await run('simon status');
    assert.equal(text, 'attract: round 0, score 0, best 0 (level 1, classic, normal)\nPress any pad to start.');
    assert.deepEqual([data.state, data.round, data.score, data.best], ['attract', 0, 0, 0]);
  });

  it('switch the mode, and tell it', async () => {
    const { run, state } = await table();
    assert.deepEqual([(await run('mode idle')).text, state()], ['mode idle', 'off']);
    await run('simon start');
    assert.deepEqual((await run('mode')).data, { mode: 'simon' });
    assert.deepEqual([(await run('mode simon')).text, state()], ['mode simon', 'showing']);
  });

  for (const args of [
    '2 add leisurely 0',
    'seed 0 leisurely level 2 variant add',
    '--level=2 --seed 0 pace=leisurely ADD',
  ]) {
    it(`understand "simon start ${args}"`, async () => {
      const { level, variant, pace, seed } = (await (await table()).run(`simon start ${args}`)).data;
      assert.deepEqual([level, variant, pace, seed], [2, 'add', 'leisurely', 0]);
    });
  }

  it('say what is wrong with a line, and change nothing', async () => {
    const { run, state } = await table();
    for (const [line, message] of Object.entries({
      'simon strat': /Did you mean "start"/,
      'simon start 5': /"5" is not a level. Use one of 1, 2, 3, 4/,
      'simon start dropuot': /Did you mean "dropout"/,
      'simon start seed': /is not a seed/,
      'simon start seed 4294967296': /from 0 to 4294967295/,
      'simon start add classic': /variant is given twice/,
      'simon stop now': /Too many arguments/,
      'simon last': /no last sequence yet/,
      'simon play': /needs a screen/,
      'mode off': /Use simon or idle/,
    })) {
      await assert.rejects(run(line), message, line);
    }
    assert.equal(state(), 'attract');
  });

  it('say how to get pads when there are none', async () => {
    const { run, apply } = await table();
    await apply('[leds.green]');
    for (const line of ['mode simon', 'simon start']) await assert.rejects(run(line), /Add a \[simon\] section/);
    assert.equal((await run('simon status')).data.state, 'off');
  });

  it('answer as the manual shows', async () => {
    const { run } = await table();
    const [, transcript] = /```console\n([^`]*)```/.exec(readFileSync(path.join(ROOT, 'docs/start/simon.md'), 'utf8'));
    let session = '';
    for (const [, line] of transcript.matchAll(/^pinlane> (.*)/gm))
      session += `pinlane> ${line}\n${(await run(line)).text}\n`;
    assert.equal(session, transcript);
  });

  it('complete their words', async () => {
    const { commands } = (await table()).host;
    assert.deepEqual(commands.complete('simon st'), ['start', 'status', 'stop']);
    assert.deepEqual(commands.complete('simon start pace '), ['leisurely', 'normal']);
  });

  it('list the scores, and show the last and the longest sequence on the LEDs', async () => {
    const { run, act, bot, advance, state } = await table();
    await run('simon start seed 1');
    await act(() => bot.play(4));
    const longest = bot.sequence;
    await assert.rejects(run('simon longest'), /A game is on/);
    await run('simon start seed 2');
    await act(() => bot.play(1));
    const last = await act(() => bot.watch(2));
    await advance(10_000);
    assert.match((await run('simon scores')).text, /^SCORE .*\n4 +1 +classic +normal +1 +\d{4}-.*\n1 .* 2 .*$/);
    for (const [which, sequence] of Object.entries({ last, longest })) {
      await run(`simon ${which}`);
      assert.deepEqual(await act(() => bot.watch(sequence.length)), sequence);
      await advance(1000);
      assert.equal(state(), 'attract');
    }
  });

  describe('simon play', () => {
    async function playing(options = {}, line = 'simon play') {
      const game = await table(options);
      const screen = new FakeScreen();
      const task = game.start(line, { origin: 'shell', screen });
      await eventually(() => game.advance(0).then(() => screen.text().includes('Press any pad')));
      return { ...game, screen, task };
    }

    it('plays by keys, in colour, until q restores the screen', async () => {
      const { screen, task, act, bot, advance, simon } = await playing();
      screen.type('1');
      await advance(1);
      const [color] = await act(() => bot.watch(1));
      screen.type(simon.pads.find(({ led }) => led === color).key);
      await advance(1);
      assert.match(screen.text(), /Round 2 +Score 1/);
      assert.match(screen.written, /48;5;46m/);
      screen.type('q');
      await advance(1);
      assert.deepEqual([task.status, screen.restored, screen.listener], ['done', true, undefined]);
    });

    it('restores the screen and an idle mode when it is killed', async () => {
      const { screen, task, advance, simon } = await playing({ top: 'mode = "idle"' }, 'simon play mono');
      assert.doesNotMatch(screen.written, /48;5/);
      task.kill();
      await advance(1);
      assert.deepEqual([screen.restored, simon.mode], [true, 'idle']);
    });

    it('may not be used in a rule', async () => {
      assert.equal(checkCommand('simon play', (await table()).host.config).endless, true);
    });
  });
});
