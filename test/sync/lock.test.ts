import assert from 'node:assert/strict';
import { all } from '../../src/sched/waits/race.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { within } from '../../src/sched/waits/within.js';
import { Lock } from '../../src/sync/lock.js';
import { Semaphore } from '../../src/sync/semaphore.js';
import { synchronized } from '../../src/sync/synchronized.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('locks and semaphores', () => {
  let scheduler, trace, note;
  beforeEach(() => ({ scheduler, trace, note } = virtualScheduler()));

  function* work(name) {
    note(name);
    yield* sleep(10);
    return name;
  }

  it('are fair: a task that asks again goes to the back', async () => {
    const lock = new Lock();
    for (const name of 'ab')
      scheduler.spawn(function* () {
        for (const round of [1, 2]) {
          yield* synchronized(lock, work(name + round));
          if (round === 1) assert.equal(lock.tryAcquire(), false);
        }
      });
    await scheduler.run();
    assert.deepEqual(trace, ['0 a1', '10 b1', '20 a2', '30 b2']);
  });

  it('free a lock whose owner is killed, fails or just returns', async () => {
    const lock = new Lock();
    const [first] = [() => sleep(99), () => assert.fail(), () => sleep(1), () => work('last')].map((then) =>
      scheduler.spawn(function* () {
        yield* lock.acquire();
        yield* then();
      }),
    );
    scheduler.after(5, () => lock.owner === first && first.kill());
    await scheduler.run();
    assert.deepEqual([trace, lock.owner], [['6 last'], undefined]);
  });

  it('let two branches of one task take turns', async () => {
    const lock = new Lock();
    const task = scheduler.spawn(() => all([synchronized(lock, work('a')), synchronized(lock, work('b'))]));
    await scheduler.run();
    assert.deepEqual(
      [trace, task.result],
      [
        ['0 a', '10 b'],
        ['a', 'b'],
      ],
    );
  });

  it('refuse to take a lock twice, or to release that of another', async () => {
    const lock = new Lock({ name: 'bus' });
    await assert.rejects(
      runTask(function* () {
        yield* within(1, lock.acquire());
        yield* within(1, lock.acquire());
      }),
      /already holds lock bus/,
    );
    await assert.rejects(
      runTask(function* () {
        lock.tryAcquire();
        yield* spawn(function* () {
          lock.release();
        }).join();
      }),
      /only its owner/,
    );
    assert.throws(() => lock.release(), /nobody holds it/);
  });

  it('admit as many tasks as there are permits', async () => {
    const semaphore = new Semaphore(2);
    const [a] = [...'abcd'].map((name) => scheduler.spawn(() => synchronized(semaphore, work(name))));
    scheduler.after(5, () => (note(semaphore.tryAcquire()), a.kill()));
    await scheduler.run();
    assert.deepEqual([trace, semaphore.available], [['0 a', '0 b', '5 false', '5 c', '10 d'], 2]);
  });
});
