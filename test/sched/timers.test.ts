import assert from 'node:assert/strict';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('timers', () => {
  it('fire by deadline, then by creation, until cancelled', async () => {
    const { scheduler, trace, note } = virtualScheduler();
    const repeating = scheduler.every(10, () => {
      note('every');
      if (scheduler.now() === 30) repeating.cancel();
    });
    const once = scheduler.after(20, () => {
      note('after');
      doomed.cancel();
    });
    const doomed = scheduler.after(20, () => note('never'));
    assert.equal(once.active, true);
    await scheduler.run();
    assert.deepEqual(trace, ['10 every', '20 every', '20 after', '30 every']);
    assert.deepEqual([once.active, repeating.active, doomed.active], [false, false, false]);
  });

  it('do not drift, however long the callback takes', async () => {
    const { scheduler } = virtualScheduler();
    let ticks = 0;
    const timer = scheduler.every(0.1, () => {
      if (++ticks === 10_000) timer.cancel();
      else scheduler.clock.jumpTo(scheduler.now() + (ticks % 7 === 0 ? 0.25 : 0.01));
    });
    await scheduler.run();
    assert.equal(scheduler.now(), 1000);
  });

  it('make up for late ticks one a step, but skip a long stall and say so', () => {
    const { scheduler } = virtualScheduler();
    const missed = [];
    scheduler.every(10, (count) => missed.push(count));
    scheduler.clock.jumpTo(25);
    assert.deepEqual(
      [1, 2, 3].map(() => (scheduler.step(), missed.length)),
      [1, 2, 2],
    );
    scheduler.clock.jumpTo(5035);
    scheduler.step();
    scheduler.step();
    assert.deepEqual(missed, [0, 0, 500]);
  });

  it('leave a timer that a timer sets for the next step', () => {
    const { scheduler } = virtualScheduler();
    let calls = 0;
    const again = () => scheduler.after(0, () => (calls++, again()));
    again();
    scheduler.step();
    assert.equal(calls, 1);
  });

  it('report a callback that throws, and keep repeating', async () => {
    const { scheduler, errors } = virtualScheduler();
    scheduler.every(10, () => {
      throw new Error('oops');
    });
    await scheduler.runFor(30);
    assert.equal(errors.length, 3);
  });

  it('never fire early in real time, and a cancel from outside ends the run', async () => {
    const scheduler = new Scheduler();
    const distant = scheduler.after(2 ** 40, () => assert.fail());
    const start = performance.now();
    let elapsed;
    scheduler.after(5.5, () => {
      elapsed = performance.now() - start;
      setImmediate(() => distant.cancel());
    });
    await scheduler.run();
    assert.ok(elapsed >= 5.5);
  });
});
