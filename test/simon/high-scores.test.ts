import assert from 'node:assert/strict';
import { promises as fs, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import sinon from 'sinon';
import { Logs } from '../../src/log/logs.js';
import { HighScores } from '../../src/simon/high-scores.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';
import { tables } from './table.js';

const SETTINGS = { level: 4, variant: 'classic', pace: 'normal' };
const entry = (score, more = {}) => ({ score, won: false, ...SETTINGS, seed: 1, date: '', sequence: [0], ...more });
const open = (stateDir) => new HighScores(stateDir, new Logs().logger('simon'));

describe('high scores', () => {
  const table = tables();
  afterEach(() => sinon.restore());

  async function play({ simon, act, bot, advance }, rounds) {
    simon.start();
    await act(() => bot.play(rounds));
    await advance(20_000);
  }

  it('survive a restart, even from a game that the stop cut short', async () => {
    const stateDir = scratchFolder();
    const { simon, act, bot } = await table({ stateDir });
    simon.start();
    await act(() => bot.play(3));
    await simon.close();
    const again = await table({ stateDir });
    assert.equal(again.simon.status().best, 3);
    assert.deepEqual((await again.run('simon longest')).data.sequence, bot.sequence);
    assert.equal(JSON.parse(readFileSync(path.join(stateDir, 'scores.json'), 'utf8')).version, 1);
  });

  it('keep the ten best of each variant and pace, the earlier of equals first', async () => {
    const scores = open(undefined);
    await scores.add(entry(1, { variant: 'add' }));
    for (let score = 1; score <= 20; score++) await scores.add(entry(score, { pace: 'leisurely' }));
    await scores.add(entry(20, { seed: 2 }));
    assert.equal(scores.all.map(({ score }) => score).join(' '), '20 20 19 18 17 16 15 14 13 12 11 1');
    assert.equal(scores.all[1].seed, 2);
  });

  it('leave out a game without a point', async () => {
    const game = await table();
    await play(game, 0);
    assert.deepEqual(game.simon.scores(), []);
  });

  for (const [what, text] of Object.entries({
    'is cut short': '{"version":1,"scores":[{"sco',
    'holds something else': JSON.stringify({ version: 1, scores: [entry(3), entry('many')] }),
  })) {
    it(`keep aside and report a file that ${what}`, async () => {
      const stateDir = scratchFolder();
      writeFileSync(path.join(stateDir, 'scores.json'), text);
      const game = await table({ stateDir });
      await play(game, 1);
      await game.simon.close();
      assert.match(game.logged().join('\n'), /scores\.json is damaged .* kept as .*scores\.json\.damaged-1/);
      assert.equal(readFileSync(path.join(stateDir, 'scores.json.damaged-1'), 'utf8'), text);
      assert.equal(open(stateDir).all.length, 1);
    });
  }

  for (const code of ['ENOSPC', 'EROFS']) {
    it(`stay in memory through ${code}, and are saved once the disk allows`, async () => {
      const stateDir = scratchFolder();
      const game = await table({ stateDir });
      const broken = sinon.stub(fs, 'open').rejects(Object.assign(new Error(code), { code }));
      await play(game, 2);
      await eventually(() => game.logged().some((line) => line.includes(`scores.json: ${code}`)));
      assert.ok(!game.logged().includes('Score 2 saved.'));
      assert.deepEqual([game.state(), game.simon.status().best], ['attract', 2]);
      assert.match((await game.run('simon scores')).text, /Not all of these are on the disk/);
      broken.restore();
      await play(game, 1);
      await eventually(() => game.logged().includes('Score 1 saved.'));
      assert.deepEqual(open(stateDir).all, game.simon.scores());
    });
  }
});
