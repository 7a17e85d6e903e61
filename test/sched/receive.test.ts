import assert from 'node:assert/strict';
import { currentTask } from '../../src/sched/tasks/current.js';
import { all } from '../../src/sched/waits/race.js';
import { receive, sender } from '../../src/sched/tasks/receive.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { within } from '../../src/sched/waits/within.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('a mailbox', () => {
  it('gives urgent messages first, and keeps those that do not match', async () => {
    const received = await runTask(function* () {
      const me = currentTask();
      for (const message of [null, 5, { type: 'dim', to: { level: 0 } }, { type: 'dim', to: { level: 9 } }, ['add', 1]])
        me.send(message);
      me.send('stop', { urgent: true });
      const patterns = [
        { type: 'dim', to: { level: (n) => n > 0 } },
        ['add'],
        (message) => message === 5,
        undefined,
        null,
        {},
      ];
      return yield* all(patterns.map((pattern) => receive(pattern)));
    });
    assert.deepEqual(received, [
      { type: 'dim', to: { level: 9 } },
      ['add', 1],
      5,
      'stop',
      null,
      { type: 'dim', to: { level: 0 } },
    ]);
  });

  it('knows the sender, so that a task can reply', async () => {
    const answer = await runTask(function* () {
      const doubler = spawn(function* () {
        for (;;) {
          const n = yield* within(99, receive());
          sender().send({ from: currentTask(), n: 2 * n });
        }
      });
      currentTask().send({ from: currentTask(), n: 0 });
      doubler.send(21);
      return (yield* receive({ from: doubler })).n;
    });
    assert.equal(answer, 42);
  });

  it('refuses a message when it is full, and says when the task has ended', async () => {
    const { scheduler } = virtualScheduler();
    const task = scheduler.spawn(function* () {}, { mailboxLimit: 1 });
    assert.equal(task.send(1), true);
    assert.throws(() => task.send(2), /full \(1 messages\)/);
    await scheduler.run();
    assert.equal(task.send(3), false);
  });
});
