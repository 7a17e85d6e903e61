import assert from 'node:assert/strict';
import fc from 'fast-check';
import { formatDuration, parseDuration } from '../../src/text/duration.js';

describe('durations', () => {
  it('reads the ways people write them', () => {
    const expected = { '10ms': 10, '10 ms': 10, ' 10MS ': 10, '0.5s': 500, '.5 sec': 500, '1.1s': 1100, '200us': 0.2 };
    const long = { '2 minutes': 120_000, '1h 30m': 5_400_000, '1d': 86_400_000, '0': 0 };
    for (const [text, ms] of Object.entries({ ...expected, ...long })) assert.equal(parseDuration(text), ms, text);
  });

  it('refuses what is ambiguous or no duration', () => {
    for (const text of ['', '5', '1m30', '-1s', '1,5s', 's', '1x', '1s!', '1e3ms', '1.2.3s', `${'9'.repeat(400)}s`]) {
      assert.equal(parseDuration(text), undefined, text);
    }
  });

  it('writes them briefly', () => {
    const texts = [0, 0.25, 250, 1000, 1500, 60_000, 5_400_000, 90_061_000].map(formatDuration);
    assert.deepEqual(texts, ['0ms', '0.25ms', '250ms', '1s', '1.5s', '1m', '1h30m', '1d1h1m1s']);
  });

  it('reads back what it writes', () => {
    fc.assert(
      fc.property(fc.nat(), (ms) => parseDuration(formatDuration(ms)) === ms),
      { seed: 1 },
    );
  });
});
