import assert from 'node:assert/strict';
import { currentTask } from '../../src/sched/tasks/current.js';
import { awaitPromise } from '../../src/sched/waits/promise.js';
import { all, race } from '../../src/sched/waits/race.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { within } from '../../src/sched/waits/within.js';
import { Pipe } from '../../src/sync/pipe.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('a mistake', () => {
  const inTasks = {
    'yield without a star': [
      function* () {
        yield sleep(1);
      },
      /without the star/,
    ],
    'a bare yield': [
      function* () {
        yield;
      },
      /yieldNow/,
    ],
    'yielding a promise': [
      function* () {
        yield Promise.resolve();
      },
      /awaitPromise/,
    ],
    'yield* on a promise': [
      function* () {
        yield* Promise.resolve();
      },
      /needs an operation.*awaitPromise/,
    ],
    'a function that returns a promise': [() => Promise.resolve(), /returned a promise.*function\*/],
    'a loop that forgets yield*': [
      function* () {
        for (;;) sleep(500);
      },
      /calls sleep\(\) over and over/,
    ],
    'joining oneself': [() => currentTask().join(), /cannot join itself/],
  };
  for (const [what, [body, message]] of Object.entries(inTasks)) {
    it(`such as ${what} fails the task with advice`, () => assert.rejects(runTask(body), message));
  }

  const scheduler = new Scheduler();
  const atOnce = [
    [() => scheduler.spawn(async () => {}), /async function/],
    [() => scheduler.spawn(async function* () {}), /async function/],
    [() => scheduler.spawn((function* () {})()), /Pass the function itself/],
    [() => spawn(function* () {}), /only inside a task/],
    [() => [...sleep(1)], /only inside a task/],
    [() => sleep('1s'), /number of milliseconds, but got "1s"/],
    [() => sleep(NaN), /number of milliseconds/],
    [() => within(1, function* () {}), /Call the generator function/],
    [() => within(1, Promise.resolve()), /awaitPromise/],
    [() => race(sleep(1), sleep(2)), /needs an array/],
    [() => race([]), /never end/],
    [() => scheduler.every(0, () => {}), /above 0 ms/],
    [() => scheduler.after(1, function* () {}), /cannot wait/],
    [() => new Signal().connect(function* () {}), /cannot wait/],
    [() => awaitPromise(3), /needs a promise/],
    [() => scheduler.spawn(function* () {}, { priority: 'top' }), /no priority "top"/],
  ];
  it('in a call is refused at once, and leaves no task', () => {
    for (const [call, message] of atOnce) assert.throws(call, message);
    assert.deepEqual(scheduler.tasks(), []);
  });

  it('such as awaiting an operation is refused', () => assert.rejects(async () => await sleep(1), /cannot be awaited/));

  it('such as a forgotten yield* gets a warning, which a stored or raced operation does not', async () => {
    const { scheduler, warnings } = virtualScheduler();
    scheduler.spawn(function* careless() {
      new Pipe().send(1);
      yield* sleep(1);
    });
    scheduler.spawn(function* careful() {
      const later = sleep(1);
      yield* sleep(1);
      yield* later;
      yield* race([all([]), sleep(5)]);
    });
    await scheduler.run();
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /careless \(#1\) called send\(\) but never waited/);
  });
});
