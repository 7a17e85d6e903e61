import assert from 'node:assert/strict';
import { History } from '../../../src/web/page/timeline/history.js';

const stretches = (history, fromMs, toMs) => [...history.between(fromMs, toMs)].map(Object.values).reverse();

describe("a device's history in the timeline", () => {
  it('gives the stretches within a window, cut to fit', () => {
    const history = new History();
    for (const [timeMs, value] of [
      [0, 0],
      [10, 1],
      [15, 1],
      [20, 0],
      [40, 1],
    ])
      history.add(timeMs, value);
    assert.deepEqual(stretches(history, 5, 30), [
      [5, 10, 0],
      [10, 20, 1],
      [20, 30, 0],
    ]);
  });

  it('never runs backwards', () => {
    const history = new History();
    history.add(10, 0);
    history.add(8, 1);
    assert.deepEqual(stretches(history, 0, 20), [
      [10, 10, 0],
      [10, 20, 1],
    ]);
  });

  it('forgets its oldest changes in a flood', () => {
    const history = new History();
    for (let timeMs = 0; timeMs < 100_000; timeMs++) history.add(timeMs, timeMs % 2);
    const kept = stretches(history, 0, 100_000);
    assert.ok(kept.length <= 4000);
    assert.deepEqual(kept.at(-1), [99_999, 100_000, 1]);
  });
});
