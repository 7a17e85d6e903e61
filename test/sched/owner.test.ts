import assert from 'node:assert/strict';
import { withOwner } from '../../src/sched/tasks/owner.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('an owner', () => {
  it('gets the hooks, timers and tasks that its tasks and their callbacks leave, and no others', async () => {
    const { scheduler, trace, note } = virtualScheduler();
    const owned = new Set();
    const signal = new Signal();
    const script = scheduler.spawn(function* () {
      yield* spawn(function* () {
        signal.connect(() => note('hook'));
      }).join();
      signal.connect(() => {}).disconnect();
      scheduler.after(1, () => {
        scheduler.every(5, () => note('tick'));
        spawn(() => sleep(1000));
      });
      withOwner(undefined, () => scheduler.after(20, () => note('unowned')));
      scheduler.afterUnowned(10, () => note('device'));
      scheduler.afterUnowned(-5, () => note('overdue'));
    });
    script.owner = { own: (dispose) => (owned.add(dispose), () => owned.delete(dispose)) };
    await scheduler.runFor(7);
    assert.equal(owned.size, 3);
    for (const dispose of owned) dispose();
    signal.fire();
    await scheduler.run();
    assert.deepEqual([trace, scheduler.now()], [['0 overdue', '6 tick', '10 device', '20 unowned'], 20]);
  });
});
