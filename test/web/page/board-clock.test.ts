import assert from 'node:assert/strict';
import { BoardClock } from '../../../src/web/page/timeline/board-clock.js';

describe("the timeline's clock", () => {
  it('keeps the spacing of changes whose messages arrive late and together', () => {
    const clock = new BoardClock(() => 50);
    clock.join(1000);
    const times = [1000, 2000, 4000].map((daemonMs) => (clock.heard(daemonMs), clock.convert(daemonMs)));
    assert.deepEqual([times, clock.now()], [[50, 1050, 3050], 3050]);
  });

  it('goes on forwards when the daemon restarts', () => {
    let pageMs = 0;
    const clock = new BoardClock(() => pageMs);
    clock.join(90_000);
    pageMs = 7000;
    clock.join(100);
    assert.equal(clock.convert(200), 7100);
  });
});
