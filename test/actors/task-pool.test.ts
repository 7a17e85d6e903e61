import assert from 'node:assert/strict';
import { JobQueue } from '../../src/actors/job-queue.js';
import { TaskPool } from '../../src/actors/task-pool.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('task pools and job queues', () => {
  let scheduler, errors, trace, note;
  beforeEach(() => ({ scheduler, errors, trace, note } = virtualScheduler()));

  const job = (name, ms = 10) =>
    function* () {
      note(name);
      yield* sleep(ms);
      return name;
    };

  it('run a bounded number of jobs at a time, in order', async () => {
    const pool = new TaskPool(scheduler, 2, { limit: 2 });
    pool.drained.connect(() => note('drained'));
    const tasks = [job('a', 30), job('b'), job('c'), job('d')].map((each) => pool.add(each));
    assert.deepEqual([pool.running, pool.pending], [2, 2]);
    assert.throws(() => pool.add(job('e')), /pool is full/);
    await scheduler.run();
    assert.deepEqual([trace, tasks[3].result], [['0 a', '0 b', '10 c', '20 d', '30 drained'], 'd']);
  });

  it('space jobs out, and go on after one that fails or is killed', async () => {
    const queue = new JobQueue(scheduler, { spacingMs: 5 });
    queue.add(job('a'));
    queue.add(job('killed')).kill();
    queue.add(function* () {
      note('b');
      throw new Error('x');
    });
    queue.add(job('c'));
    await scheduler.run();
    assert.deepEqual([trace, errors.length], [['0 a', '15 b', '20 c'], 1]);
  });

  it('keep their order over a pause, and drop all jobs at a reset', async () => {
    const queue = new JobQueue(scheduler);
    for (const name of 'abcd') queue.add(job(name));
    scheduler.after(5, () => queue.pause());
    scheduler.after(50, () => queue.resume());
    scheduler.after(65, () => (queue.reset(), queue.add(job('new'))));
    await scheduler.run();
    assert.deepEqual(trace, ['0 a', '50 b', '60 c', '65 new']);
  });
});
