import assert from 'node:assert/strict';
import sinon from 'sinon';
import { currentScheduler } from '../../src/sched/tasks/current.js';
import { awaitPromise } from '../../src/sched/waits/promise.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep, yieldNow } from '../../src/sched/waits/sleep.js';
import { within } from '../../src/sched/waits/within.js';
import { Lock } from '../../src/sync/lock.js';
import { Pipe } from '../../src/sync/pipe.js';
import { eventually } from '../support/eventually.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('Scheduler', () => {
  it('runs timers, then auto signals, then the tasks that are ready by then', () => {
    const { scheduler, trace, note } = virtualScheduler();
    const news = [];
    const auto = scheduler.addAutoSignal(() => (note('poll'), news.shift()));
    scheduler.spawn(function* () {
      note(`heard ${yield* auto.wait()}`);
    });
    scheduler.spawn(function* () {
      yield* sleep(5);
      note('slept');
    });
    scheduler.step();
    scheduler.after(5, () => note('second timer'));
    scheduler.after(3, () => note('first timer'));
    scheduler.after(5, () => note('third timer'));
    scheduler.spawn(function* () {
      note('new');
    });
    news.push(0);
    scheduler.clock.jumpTo(5);
    assert.equal(scheduler.step(), false);
    assert.deepEqual(trace, [
      '0 poll',
      '5 first timer',
      '5 second timer',
      '5 third timer',
      '5 poll',
      '5 new',
      '5 slept',
      '5 heard 0',
    ]);
  });

  it('runs a task that another one wakes in the next step', async () => {
    const { scheduler } = virtualScheduler();
    const signal = new Signal();
    const seen = [];
    scheduler.spawn(function* () {
      yield* signal.wait();
      seen.push(['woken', scheduler.steps]);
    });
    scheduler.spawn(function* () {
      signal.fire();
      seen.push(['fired', scheduler.steps]);
      yield* yieldNow(3);
      seen.push(['skipped', scheduler.steps]);
    });
    await scheduler.run();
    assert.deepEqual(seen, [
      ['fired', 1],
      ['woken', 2],
      ['skipped', 4],
    ]);
  });

  it('runs for a stretch of virtual time, its very end included, and carries on later', async () => {
    const { scheduler, trace, note, warnings } = virtualScheduler();
    scheduler.spawn(function* () {
      for (;;) {
        yield* sleep(50);
        yield* yieldNow();
        note('tick');
      }
    });
    await scheduler.runFor(100);
    assert.deepEqual(trace, ['50 tick', '100 tick']);
    await scheduler.runFor(70);
    assert.deepEqual([trace.length, scheduler.now(), warnings], [3, 170, []]);
  });

  it('ends runFor in real time although a task spins', async () => {
    const scheduler = new Scheduler();
    const start = scheduler.now();
    scheduler.spawn(function* () {
      for (;;) yield* yieldNow();
    });
    await scheduler.runFor(5);
    assert.ok(scheduler.now() - start >= 5);
    assert.ok(scheduler.load > 0 && scheduler.load <= 1);
  });

  it('serves what came due in runFor, even if a slow turn used the time up', async () => {
    const scheduler = new Scheduler();
    const timer = scheduler.after(2, () => {});
    scheduler.spawn(function* () {
      for (const end = performance.now() + 5; performance.now() < end;);
    });
    await scheduler.runFor(3);
    assert.equal(timer.active, false);
  });

  it('finishes the step in which it is stopped, and keeps its tasks', async () => {
    const { scheduler, trace, note } = virtualScheduler();
    scheduler.spawn(function* () {
      scheduler.stop();
      yield* yieldNow();
      note('later');
    });
    scheduler.spawn(function* () {
      note('same step');
    });
    await scheduler.runForever();
    assert.deepEqual(trace, ['0 same step']);
    await scheduler.run();
    assert.deepEqual(trace, ['0 same step', '0 later']);
  });

  it('stays for a hold, and serves what comes from outside', async () => {
    const scheduler = new Scheduler();
    const release = scheduler.hold();
    const other = scheduler.hold();
    other();
    other();
    const signal = new Signal();
    const task = scheduler.spawn(() => signal.wait());
    const running = scheduler.run();
    setImmediate(() => {
      signal.fire(3);
      setImmediate(release);
    });
    await running;
    assert.equal(task.result, 3);
  });

  it('steps before the event loop goes on when a callback wakes it', async () => {
    const scheduler = new Scheduler();
    const news = [];
    const order = [];
    scheduler.addAutoSignal(() => news.shift()).connect((value) => order.push(value));
    const running = scheduler.runForever();
    await eventually(() => scheduler.loop.asleep);
    setImmediate(() => {
      news.push('edge');
      scheduler.wake();
    });
    setImmediate(() => {
      order.push('next callback');
      scheduler.stop();
    });
    await running;
    assert.deepEqual(order, ['edge', 'next callback']);
  });

  for (const [what, turn] of [
    ['yields', () => yieldNow()],
    ['awaits settled promises', () => awaitPromise(Promise.resolve())],
    ['never has to wait', () => new Pipe().send(1)],
  ]) {
    it(`gives the event loop turns while a task only ${what}`, async () => {
      const scheduler = new Scheduler();
      let turns = 0;
      const count = () => ++turns < 5 && setImmediate(count);
      setImmediate(count);
      const task = scheduler.spawn(function* () {
        while (turns < 5) yield* turn();
      });
      await scheduler.run();
      assert.equal(task.status, 'done');
    });
  }

  it('gives the poller a turn in the middle of a long step', () => {
    let done = 0;
    const seen = [];
    const scheduler = new Scheduler({ poller: { wait: () => void seen.push(done), wake() {} } });
    for (let i = 0; i < 3; i++) {
      scheduler.spawn(function* () {
        for (const end = performance.now() + 2; performance.now() < end;);
        done++;
      });
    }
    scheduler.runSync();
    assert.deepEqual(seen.slice(0, 3), [1, 2, 3]);
  });

  it('asks a blocking poller to wait for the next timer exactly, and for ever when idle', () => {
    let time = 0;
    const waits = [];
    const poller = {
      wait(timeoutMs) {
        if (timeoutMs > 0) waits.push(timeoutMs);
        if (timeoutMs === Infinity) scheduler.stop();
        else time += timeoutMs;
      },
      wake() {},
    };
    const scheduler = new Scheduler({ clock: { now: () => time }, poller });
    scheduler.hold();
    scheduler.addAutoSignal(() => undefined);
    scheduler.spawn(function* () {
      yield* sleep(30);
      yield* within(5000, sleep(12));
    });
    scheduler.runSync();
    assert.deepEqual(waits, [30, 12, Infinity]);
  });

  it('refuses a second run, a step in a step, and runSync on the event loop', async () => {
    const { scheduler, errors } = virtualScheduler();
    scheduler.spawn(function* () {
      scheduler.step();
    });
    const running = scheduler.runForever();
    await assert.rejects(scheduler.run(), /already running/);
    scheduler.stop();
    await running;
    assert.match(errors[0].message, /during a step/);
    scheduler.hold();
    assert.throws(() => scheduler.runSync(), /poller that blocks/);
  });

  it('can be stepped by a task of another scheduler', async () => {
    const inner = new Scheduler();
    const task = inner.spawn(function* () {
      return currentScheduler();
    });
    assert.notEqual(
      await runTask(function* () {
        inner.step();
        yield* sleep(1);
        return currentScheduler();
      }),
      inner,
    );
    assert.equal(task.result, inner);
  });

  it('says who waits on whom when a run ends with tasks stuck', async () => {
    const { scheduler, warnings } = virtualScheduler();
    const [a, b] = [new Lock({ name: 'a' }), new Lock({ name: 'b' })];
    function* takeBoth(first, second) {
      yield* first.acquire();
      yield* yieldNow();
      yield* second.acquire();
    }
    const left = scheduler.spawn(() => takeBoth(a, b), { name: 'left' });
    scheduler.spawn(() => takeBoth(b, a), { name: 'right' });
    scheduler.spawn(() => left.join(), { name: 'boss' });
    await scheduler.run();
    assert.deepEqual(warnings[0].split('\n').slice(0, 4), [
      'run() ended with 3 tasks stuck:',
      '  left (#1) waits for lock b held by right (#2)',
      '  right (#2) waits for lock a held by left (#1)',
      '  boss (#3) waits for task left (#1)',
    ]);
  });

  it('survives an onError that throws', async () => {
    const printed = sinon.stub(console, 'error');
    try {
      const { scheduler } = virtualScheduler({
        onError() {
          throw new Error('second');
        },
      });
      scheduler.spawn(function* () {
        throw new Error('first');
      });
      await scheduler.run();
      assert.deepEqual(
        printed.args.map(([, error]) => error.message),
        ['first', 'second'],
      );
    } finally {
      printed.restore();
    }
  });
});
