import assert from 'node:assert/strict';
import { currentTask } from '../../src/sched/tasks/current.js';
import { KilledError } from '../../src/sched/tasks/join.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { defer, reportProgress, spawn } from '../../src/sched/tasks/spawn.js';
import { within } from '../../src/sched/waits/within.js';
import { Pipe } from '../../src/sync/pipe.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('a task', () => {
  let scheduler, errors, trace, note;
  beforeEach(() => ({ scheduler, errors, trace, note } = virtualScheduler()));

  function* guarded(name, operation, cleanupMs) {
    try {
      yield* operation;
      note(`${name} went on`);
    } catch {
      note(`${name} caught`);
    } finally {
      if (cleanupMs) yield* sleep(cleanupMs);
      note(`${name} cleaned`);
    }
  }

  it('goes through its states', async () => {
    const task = scheduler.spawn(function* blink() {
      note(currentTask().status);
      yield* sleep(10);
      return 7;
    });
    assert.deepEqual([task.id, task.name, task.status], [1, 'blink', 'ready']);
    scheduler.step();
    assert.deepEqual([task.status, task.waitingFor, scheduler.tasks()], ['waiting', 'sleep 10 ms', [task]]);
    await scheduler.run();
    assert.deepEqual(
      [trace, task.status, task.result, task.resumes, scheduler.tasks()],
      [['0 running'], 'done', 7, 2, []],
    );
  });

  it('cleans up after kill has returned, and no catch block sees it', async () => {
    const task = scheduler.spawn(() => guarded('a', sleep(100)));
    scheduler.step();
    task.kill();
    assert.deepEqual(trace, []);
    await scheduler.run();
    assert.deepEqual([trace, task.status], [['0 a cleaned'], 'killed']);
  });

  it('does not go on after a nested finally block that waits', async () => {
    const original = Object.getPrototypeOf(function* () {}).prototype.return;
    const task = scheduler.spawn(() => guarded('outer', guarded('middle', guarded('inner', sleep(100), 5), 5), 5));
    scheduler.after(10, () => task.kill());
    scheduler.after(12, () => task.kill());
    await scheduler.run();
    assert.deepEqual(trace, ['15 inner cleaned', '20 middle cleaned', '25 outer cleaned']);
    assert.equal(Object.getPrototypeOf(function* () {}).prototype.return, original);
  });

  it('can call generators and time out in a finally block after a kill', async () => {
    const task = scheduler.spawn(function* () {
      try {
        yield* sleep(100);
      } finally {
        yield* guarded('a', sleep(1));
        yield* within(2, guarded('b', sleep(50), 3));
        note('end');
      }
    });
    scheduler.after(10, () => task.kill());
    await scheduler.run();
    assert.deepEqual(trace, ['11 a went on', '11 a cleaned', '16 b cleaned', '16 end']);
  });

  it('fails if its cleanup throws, and still runs the rest of it', async () => {
    function* inner() {
      try {
        yield* sleep(100);
      } finally {
        assert.fail('in cleanup');
      }
    }
    const task = scheduler.spawn(() => guarded('outer', inner()));
    scheduler.after(1, () => task.kill());
    await scheduler.run();
    assert.deepEqual([trace, task.status, errors[0].message], [['1 outer cleaned'], 'failed', 'in cleanup']);
  });

  it('never starts if it is killed first', async () => {
    const task = scheduler.spawn(() => guarded('a', sleep(1)));
    task.kill();
    await scheduler.run();
    assert.deepEqual([trace, task.status], [[], 'killed']);
  });

  it('runs up to its next wait if it kills itself, and takes nothing there', async () => {
    const pipe = new Pipe();
    pipe.trySend(1);
    scheduler.spawn(function* () {
      currentTask().kill();
      note('still here');
      yield* guarded('a', pipe.receive());
    });
    await scheduler.run();
    assert.deepEqual([trace, pipe.size], [['0 still here', '0 a cleaned'], 1]);
  });

  it('waits in full for its cleanup if it kills itself and returns', async () => {
    scheduler.spawn(function* () {
      defer(() => guarded('deferred', sleep(10)));
      currentTask().kill();
    });
    await scheduler.run();
    assert.deepEqual(trace, ['10 deferred went on', '10 deferred cleaned']);
  });

  it('takes its descendants with it, the youngest and deepest first', async () => {
    const parent = scheduler.spawn(function* () {
      spawn(function* () {
        spawn(() => guarded('grandchild', sleep(100)));
        yield* guarded('older', sleep(100));
      });
      spawn(() => guarded('younger', sleep(100)));
      yield* guarded('parent', sleep(100));
    });
    await scheduler.runFor(1);
    assert.deepEqual(
      parent.children.map((child) => [child.id, child.parent]),
      [
        [2, parent],
        [3, parent],
      ],
    );
    parent.kill();
    await scheduler.run();
    assert.deepEqual(trace, ['1 younger cleaned', '1 grandchild cleaned', '1 older cleaned', '1 parent cleaned']);
  });

  it('kills a chain of 20,000 descendants', async () => {
    function* link(left) {
      if (left > 0) spawn(() => link(left - 1));
      yield* sleep(Infinity);
    }
    const root = scheduler.spawn(() => link(20_000));
    scheduler.after(1, () => root.kill());
    await scheduler.run();
    assert.deepEqual([root.status, errors], ['killed', []]);
  });

  it('ends after its children and then what it deferred, which no kill interrupts', async () => {
    const task = scheduler.spawn(function* () {
      defer(() => note('first deferred'));
      defer(function* () {
        yield* spawn(() => sleep(10)).join();
        note('second deferred');
      });
      spawn(() => guarded('child', sleep(100), 5));
      yield* sleep(1);
      return 'kept';
    });
    scheduler.after(8, () => task.kill());
    await scheduler.run();
    assert.deepEqual([trace, task.result], [['6 child cleaned', '16 second deferred', '16 first deferred'], 'kept']);
  });

  it('gives its error to whoever joins it, and to nobody else', async () => {
    const parent = scheduler.spawn(() =>
      guarded(
        'parent',
        spawn(function* () {
          throw new Error('x');
        }).join(),
      ),
    );
    await scheduler.run();
    assert.deepEqual([trace, parent.status, errors], [['0 parent caught', '0 parent cleaned'], 'done', []]);
  });

  it('fails its parent if nobody joins it, and a top-level error ends that task alone', async () => {
    const error = new Error('x');
    const parent = scheduler.spawn(function* () {
      spawn(function* () {
        throw error;
      });
      yield* guarded('parent', sleep(100));
    });
    const bystander = scheduler.spawn(() => sleep(5));
    await scheduler.run();
    assert.deepEqual([trace, parent.error, errors, bystander.status], [['0 parent cleaned'], error, [error], 'done']);
  });

  it('does not lose its error when the joiner is killed before it gets it', async () => {
    const failing = scheduler.spawn(function* () {
      yield* sleep(1);
      throw new Error('x');
    });
    const joiner = scheduler.spawn(() => failing.join());
    failing.ended.once(() => joiner.kill());
    await scheduler.run();
    assert.equal(errors.length, 1);
  });

  it('tells of its end exactly once, late listeners too', async () => {
    const task = scheduler.spawn(() => sleep(5));
    task.ended.connect(({ status }) => note(`early ${status}`));
    scheduler.spawn(function* () {
      yield* sleep(10);
      note(`late waiter ${(yield* task.ended.wait()).status}`);
      task.ended.connect(() => note('late hook'));
      task.kill();
    });
    await scheduler.run();
    assert.deepEqual([trace, task.ended.count], [['5 early done', '10 late waiter done', '10 late hook'], 0]);
  });

  it('can be awaited from async code', async () => {
    const tasks = [
      function* () {
        return 1;
      },
      function* () {
        throw new Error('x');
      },
      () => sleep(9),
    ].map((body) => scheduler.spawn(body));
    tasks[2].kill();
    const [[done, failed, killed]] = await Promise.all([
      Promise.allSettled(tasks.map((task) => task.toPromise())),
      scheduler.run(),
    ]);
    assert.deepEqual([done.value, failed.reason.message, errors], [1, 'x', []]);
    assert.ok(killed.reason instanceof KilledError);
  });

  it('keeps a wake-up while it is paused', async () => {
    const signal = new Signal();
    const task = scheduler.spawn(function* () {
      note(yield* within(20, signal.wait()));
    });
    scheduler.after(1, () => task.pause());
    scheduler.after(5, () => (signal.fire('kept'), note(task.status)));
    scheduler.after(50, () => task.resume());
    await scheduler.run();
    assert.deepEqual(trace, ['5 paused', '50 kept']);
  });

  it('can be killed while it is paused', async () => {
    const task = scheduler.spawn(() => guarded('a', sleep(5), 1));
    scheduler.after(1, () => task.pause());
    scheduler.after(10, () => task.kill());
    await scheduler.run();
    assert.deepEqual(trace, ['11 a cleaned']);
  });

  it('reports progress', async () => {
    const task = scheduler.spawn(function* () {
      reportProgress(0.5);
      yield* sleep(1);
      reportProgress(1);
    });
    task.progress.connect(note);
    await scheduler.run();
    assert.deepEqual(trace, ['0 0.5', '1 1']);
  });
});
