import assert from 'node:assert/strict';
import {
  afterSignal,
  allSignals,
  anySignal,
  beforeSignal,
  filterSignal,
  mapSignal,
  waitForAny,
} from '../../src/sched/signals/combinators.js';
import { currentScheduler } from '../../src/sched/tasks/current.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { TIMEOUT, within } from '../../src/sched/waits/within.js';
import { runTask } from '../support/virtual-scheduler.js';

describe('combined signals', () => {
  let a, b, heard;
  const hear = (value) => heard.push(value);
  beforeEach(() => ([a, b, heard] = [new Signal(), new Signal(), []]));

  it('compose, and hold on to their sources only while they are heard', () => {
    const combined = mapSignal(
      filterSignal(anySignal([a, b]), (n) => n > 1),
      (n) => n * 10,
    );
    assert.equal(a.count, 0);
    const connection = combined.connect(hear);
    a.fire(1);
    b.fire(2);
    a.fire(3);
    connection.disconnect();
    assert.deepEqual([heard, a.count, b.count], [[20, 30], 0, 0]);
  });

  it('do not count one source twice for all', () => {
    allSignals([a, b]).connect(hear);
    for (const [signal, value] of [
      [a, 1],
      [a, 2],
      [b, 3],
      [b, 4],
      [a, 5],
    ])
      signal.fire(value);
    assert.deepEqual(heard, [
      [2, 3],
      [5, 4],
    ]);
  });

  it('run an action before or after their hooks', () => {
    afterSignal(
      beforeSignal(a, () => hear('before')),
      () => hear('after'),
    ).connect(hear);
    a.fire(1);
    assert.deepEqual(heard, ['before', 1, 'after']);
  });

  it('say which of many fired, and leave no listener after that or a time-out', async () => {
    const results = await runTask(function* () {
      currentScheduler().after(1, () => (b.fire(2), a.fire(1)));
      return [yield* waitForAny({ a, b }), yield* within(5, waitForAny({ a, b }))];
    });
    assert.deepEqual([results, a.count, b.count], [[{ name: 'b', value: 2 }, TIMEOUT], 0, 0]);
  });

  it('hear of a task that has already ended', async () => {
    const name = await runTask(function* () {
      const child = spawn(function* () {});
      yield* sleep(1);
      return (yield* waitForAny({ a, ended: child.ended, b })).name;
    });
    assert.deepEqual([name, a.count, b.count], ['ended', 0, 0]);
  });

  it('refuse what is no signal', () => assert.throws(() => anySignal([a.wait()]), /not its wait/));
});
