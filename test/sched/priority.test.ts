import assert from 'node:assert/strict';
import { currentTask } from '../../src/sched/tasks/current.js';
import { PRIORITIES } from '../../src/sched/core/priority.js';
import { yieldNow } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('priorities', () => {
  it('give each level half the turns of the one above, and the lowest some', () => {
    const { scheduler } = virtualScheduler();
    const tasks = PRIORITIES.map((priority) =>
      scheduler.spawn(
        function* () {
          for (;;) yield* yieldNow();
        },
        { priority },
      ),
    );
    for (let i = 0; i < 512; i++) scheduler.step();
    assert.deepEqual(
      tasks.map((task) => task.resumes),
      [512, 256, 128, 64, 32, 16, 8, 4, 2],
    );
  });

  it('cost a low task nothing when it is alone, and pass to children', async () => {
    const { scheduler } = virtualScheduler();
    const task = scheduler.spawn(
      () =>
        spawn(function* () {
          return [currentTask().priority, scheduler.steps];
        }).join(),
      { priority: 'idle' },
    );
    await scheduler.run();
    assert.deepEqual(task.result, ['idle', 2]);
  });

  it('follow a policy of your own', async () => {
    const { scheduler, trace, note } = virtualScheduler({ policy: (ready) => ready.slice(-1) });
    for (const name of 'abc')
      scheduler.spawn(function* () {
        note(name + scheduler.steps);
      });
    await scheduler.run();
    assert.deepEqual(trace, ['0 c1', '0 b2', '0 a3']);
  });

  it('lose no task to a policy that throws', async () => {
    const { scheduler, errors } = virtualScheduler({ policy: () => assert.fail() });
    const task = scheduler.spawn(function* () {});
    await scheduler.run();
    assert.deepEqual([task.status, errors.length], ['done', 1]);
  });
});
