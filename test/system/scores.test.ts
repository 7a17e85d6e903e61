import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { Logs } from '../../src/log/logs.js';
import { HighScores, SCORES_KEPT } from '../../src/simon/high-scores.js';
import { scratchFolder } from '../support/paths.js';

const SAVER = fileURLToPath(new URL('../simon/score-saver.js', import.meta.url));
const AT_ONCE = 4;

/** Kills a saver `afterUs` after its first save, and gives the scores that it reported as saved. */
async function saveUntilKilled(folder, afterUs) {
  const child = spawn(process.execPath, [SAVER, folder], { stdio: ['ignore', 'pipe', 'inherit'], env: {} });
  let log = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (log += text));
  child.stdout.once('data', () => {
    // Timers are too coarse to land inside a save.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, afterUs / 1000);
    child.kill('SIGKILL');
  });
  const [, signal] = await once(child, 'close');
  assert.equal(signal, 'SIGKILL');
  assert.match(log, /^(Score \d+ saved\.\n)+$/);
  return log.match(/\d+/g).map(Number);
}

describe('high scores under SIGKILL', function () {
  this.timeout(300_000);

  it('lose none that was reported as saved, at 200 random moments', async () => {
    const moments = fc.sample(fc.noBias(fc.nat(8000)), { seed: 1, numRuns: 200 });
    let interrupted = 0;
    async function killAgainAndAgain() {
      const folder = scratchFolder();
      while (moments.length > 0) {
        const reported = await saveUntilKilled(folder, moments.pop());
        if (readdirSync(folder).includes('scores.json.new')) interrupted++;
        const logs = new Logs();
        const kept = new HighScores(folder, logs.logger('simon')).all.map(({ score }) => score);
        assert.deepEqual(logs.recent(), []);
        // Scores rise by one, so the table must be an unbroken run down from the last reported, or the one after it.
        assert.ok([0, 1].includes(kept[0] - reported.at(-1)), `reported ${reported.at(-1)}, kept ${kept[0]}`);
        const run = Array.from({ length: Math.min(kept[0], SCORES_KEPT) }, (_, place) => kept[0] - place);
        assert.deepEqual(kept, run);
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, killAgainAndAgain));
    assert.ok(interrupted > 0, 'no kill landed in the middle of a write');
  });
});
