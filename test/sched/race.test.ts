import assert from 'node:assert/strict';
import { currentTask } from '../../src/sched/tasks/current.js';
import { all, race } from '../../src/sched/waits/race.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep, yieldNow } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { TIMEOUT, within } from '../../src/sched/waits/within.js';
import { Pipe } from '../../src/sync/pipe.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('race, all and within', () => {
  let scheduler, errors, trace, note;
  beforeEach(() => ({ scheduler, errors, trace, note } = virtualScheduler()));

  function* slow(ms, value, cleanupMs) {
    try {
      yield* sleep(ms);
      return value;
    } finally {
      if (cleanupMs) yield* sleep(cleanupMs);
      note(`${value} cleaned`);
    }
  }

  it('give the winner once the losers have cleaned up', async () => {
    scheduler.spawn(function* () {
      note(yield* race([slow(50, 'a', 5), slow(10, 'b')]));
    });
    await scheduler.run();
    assert.deepEqual(trace, ['10 b cleaned', '15 a cleaned', '15 b']);
  });

  it('take from only one of two pipes that fill in the same step', async () => {
    const [a, b] = [new Pipe(), new Pipe()];
    const task = scheduler.spawn(() => race([a.receive(), b.receive()]));
    scheduler.after(1, () => (b.trySend('b'), a.trySend('a')));
    await scheduler.run();
    assert.deepEqual([task.result, a.size, b.size], ['b', 1, 0]);
  });

  it('do not start the rest when one need not wait', async () => {
    const pipe = new Pipe();
    pipe.trySend('there');
    assert.equal(await runTask(() => race([pipe.receive(), slow(1, 'a')])), 'there');
    assert.deepEqual(trace, []);
  });

  it('deliver what the winner took, even if the task is killed while a loser cleans up', async () => {
    const pipe = new Pipe();
    const task = scheduler.spawn(function* () {
      note(yield* race([pipe.receive(), slow(99, 'a', 10)]));
      yield* sleep(1);
      note('too far');
    });
    scheduler.after(1, () => pipe.trySend('item'));
    scheduler.after(5, () => task.kill());
    await scheduler.run();
    assert.deepEqual([trace, task.status], [['11 a cleaned', '11 item'], 'killed']);
  });

  it('do not go on after such a kill if the winner took nothing', async () => {
    const task = scheduler.spawn(function* () {
      yield* within(1, slow(99, 'a', 10));
      note('too far');
    });
    scheduler.after(5, () => task.kill());
    await scheduler.run();
    assert.deepEqual(trace, ['11 a cleaned']);
  });

  it('give all results in order', async () => {
    assert.deepEqual(await runTask(() => all([slow(20, 'a'), all([]), slow(10, 'b')])), ['a', [], 'b']);
  });

  it('stop the rest at the first error, and throw it afterwards', async () => {
    function* failing() {
      yield* sleep(5);
      throw new Error('x');
    }
    scheduler.spawn(function* () {
      try {
        yield* all([slow(50, 'a', 2), failing()]);
      } catch (error) {
        note(error.message);
      }
    });
    await scheduler.run();
    assert.deepEqual([trace, errors], [['7 a cleaned', '7 x'], []]);
  });

  it('time out, and leave no listener or timer', async () => {
    const signal = new Signal({ name: 'pressed' });
    const task = scheduler.spawn(function* () {
      return [yield* within(10, signal.wait()), yield* within(1e6, sleep(1))];
    });
    scheduler.step();
    assert.equal(task.waitingFor, 'signal pressed or timeout 10 ms');
    await scheduler.run();
    assert.deepEqual([task.result, signal.count, scheduler.now()], [[TIMEOUT, undefined], 0, 11]);
  });

  it('miss no firing in a loop that waits with a time limit', async () => {
    const signal = new Signal();
    scheduler.spawn(function* () {
      for (let i = 0; i < 3; i++) note(yield* within(10, race([signal.wait(), sleep(99)])));
    });
    scheduler.spawn(function* () {
      for (const value of 'abc') {
        signal.fire(value);
        yield* yieldNow();
      }
    });
    await scheduler.run();
    assert.deepEqual(trace, ['0 a', '0 b', '0 c']);
  });

  it('end the tasks that a stopped operation spawned, and only those', async () => {
    function* helped(name, ms) {
      spawn(() => slow(100, name, 3));
      yield* sleep(ms);
    }
    scheduler.spawn(function* () {
      yield* within(10, helped('winner', 1));
      yield* within(10, all([helped('loser', 50)]));
      note('timed out');
    });
    await scheduler.run();
    assert.deepEqual(trace, ['14 loser cleaned', '14 timed out', '17 winner cleaned']);
  });

  it('run their branches as the calling task', async () => {
    function* who() {
      yield* sleep(1);
      return currentTask();
    }
    assert.ok(
      await runTask(function* () {
        return (yield* within(5, who())) === currentTask();
      }),
    );
  });
});
