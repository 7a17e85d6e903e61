import assert from 'node:assert/strict';
import { currentScheduler } from '../../src/sched/tasks/current.js';
import { waitUntil } from '../../src/sched/waits/wait-until.js';
import { TIMEOUT } from '../../src/sched/waits/within.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('waitUntil', () => {
  it('lets virtual time pass, gives the truthy value, and leaves nothing', async () => {
    const { scheduler } = virtualScheduler();
    let flag;
    scheduler.after(20.5, () => (flag = 'set'));
    const task = scheduler.spawn(() => waitUntil(() => flag));
    await scheduler.run();
    assert.deepEqual([task.result, scheduler.now(), scheduler.autoSignals], ['set', 20.5, []]);
  });

  it('checks once an interval', async () => {
    const times = [];
    await runTask(() => waitUntil(() => times.push(currentScheduler().now()) === 3, { intervalMs: 10 }));
    assert.deepEqual(times, [0, 10, 20]);
  });

  it('gives up after a number of steps', async () => {
    const result = await runTask(function* () {
      return [yield* waitUntil(() => false, { maxSteps: 3 }), currentScheduler().steps];
    });
    assert.deepEqual(result, [TIMEOUT, 4]);
  });
});
