import assert from 'node:assert/strict';
import { VirtualClock } from '../../src/sched/time/clock.js';
import { currentScheduler } from '../../src/sched/tasks/current.js';
import { awaitPromise } from '../../src/sched/waits/promise.js';
import { TIMEOUT, within } from '../../src/sched/waits/within.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('awaitPromise', () => {
  it('gives the value or throws the reason, in no virtual time', async () => {
    const result = await runTask(function* () {
      const value = yield* within(1, awaitPromise(new Promise((resolve) => setTimeout(resolve, 10, 'slow'))));
      try {
        yield* awaitPromise(() => Promise.reject(new Error('x')));
      } catch (error) {
        return [value, error.message, currentScheduler().now()];
      }
    });
    assert.deepEqual(result, ['slow', 'x', 0]);
  });

  it('times out and aborts once a virtual clock has lost patience', async () => {
    const { scheduler } = virtualScheduler({ clock: new VirtualClock({ patienceMs: 5 }) });
    let abortSignal;
    const never = (signal) => new Promise((_, reject) => (abortSignal = signal).addEventListener('abort', reject));
    const task = scheduler.spawn(() => within(60_000, awaitPromise(never)));
    await scheduler.run();
    assert.deepEqual([task.result, abortSignal.aborted], [TIMEOUT, true]);
  });

  it('does not abort what has succeeded', async () => {
    assert.equal((await runTask(() => awaitPromise(async (signal) => signal))).aborted, false);
  });
});
