import assert from 'node:assert/strict';
import { VirtualClock } from '../../src/sched/time/clock.js';
import { Stopwatch } from '../../src/sched/time/stopwatch.js';

describe('Stopwatch', () => {
  it('leaves out the pauses, and stays paused over a reset', () => {
    const clock = new VirtualClock();
    const stopwatch = new Stopwatch(clock);
    const readings = ['pause', 'pause', 'resume', 'pause', 'reset', 'resume', 'resume'].map((action) => {
      clock.jumpTo(clock.now() + 10);
      stopwatch[action]();
      return stopwatch.elapsedMs;
    });
    assert.deepEqual(readings, [10, 10, 10, 20, 0, 0, 10]);
  });
});
