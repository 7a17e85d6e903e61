import assert from 'node:assert/strict';
import { firingTask, tryCurrentTask } from '../../src/sched/tasks/current.js';
import { spawnOnSignal } from '../../src/sched/tasks/host.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('Signal', () => {
  let signal, calls;
  const hook = (name) => (value) => calls.push(name + value);
  beforeEach(() => {
    signal = new Signal();
    calls = [];
  });

  it('calls hooks in order, or in reverse, with no scheduler at hand', () => {
    signal.connect(hook('a'));
    signal.once(hook('b'));
    signal.connect(hook('c'));
    signal.fire(1);
    signal.reverse = true;
    signal.fire(2);
    assert.deepEqual([calls, signal.count], [['a1', 'b1', 'c1', 'c2', 'a2'], 2]);
  });

  it('skips a hook that is removed, or added, during the firing', () => {
    signal.once(() => {
      second.disconnect();
      signal.connect(hook('new'));
    });
    const second = signal.connect(hook('old'));
    signal.fire(1);
    signal.fire(2);
    assert.deepEqual([calls, second.connected], [['new2'], false]);
  });

  it('calls a once hook once, even if it fires the signal again', () => {
    signal.once((value) => {
      calls.push(value);
      signal.fire(2);
    });
    signal.fire(1);
    assert.deepEqual(calls, [1]);
  });

  it('can be locked as a whole or for one named hook', () => {
    signal.connect(hook('replaced'), { name: 'a' });
    signal.connect(hook('a'), { name: 'a' });
    signal.connect(hook('b'));
    signal.lock();
    signal.fire(1);
    signal.unlock();
    signal.connection('a').lock();
    signal.fire(2);
    signal.connection('a').unlock();
    signal.fire(3);
    signal.disconnectAll();
    signal.fire(4);
    assert.deepEqual(calls, ['b2', 'a3', 'b3']);
  });

  it('reports a hook that throws, and spares the other hooks and the task that fired', async () => {
    const { scheduler, errors } = virtualScheduler();
    signal.connect(() => {
      throw new Error('x');
    });
    signal.connect(hook('a'));
    const task = scheduler.spawn(function* () {
      signal.fire(1);
    });
    await scheduler.run();
    assert.deepEqual([calls, errors.length, task.status], [['a1'], 1, 'done']);
  });

  it('gives each waiting task the first value after it began to wait', async () => {
    const { scheduler } = virtualScheduler();
    signal.fire(0);
    for (const name of 'ab')
      scheduler.spawn(function* () {
        hook(name)(yield* signal.wait());
      });
    scheduler.step();
    assert.equal(signal.count, 2);
    signal.fire(1);
    signal.fire(2);
    await scheduler.run();
    assert.deepEqual(calls, ['a1', 'b1']);
  });

  it('runs hooks outside the task that fires', async () => {
    signal.connect(() => calls.push(tryCurrentTask(), firingTask().name, spawn(function* () {}).parent));
    await runTask(function* firer() {
      signal.fire();
    });
    assert.deepEqual(calls, [undefined, 'firer', undefined]);
  });

  it('starts a task for each firing, or the first, until the host ends', async () => {
    const { scheduler } = virtualScheduler();
    const host = scheduler.spawn(() => sleep(10));
    spawnOnSignal(host, signal, function* (value) {
      yield* sleep(1);
      hook('each')(value);
    });
    spawnOnSignal(
      scheduler,
      signal,
      function* (value) {
        hook('first')(value);
      },
      { once: true },
    );
    signal.fire(1);
    signal.fire(2);
    await scheduler.run();
    assert.deepEqual([calls, signal.count], [['first1', 'each1', 'each2'], 0]);
  });
});
