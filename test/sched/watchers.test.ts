import assert from 'node:assert/strict';
import sinon from 'sinon';
import { LoadAverage } from '../../src/sched/core/load-average.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { taskStats } from '../../src/sched/diagnostics/stats.js';
import { tracer } from '../../src/sched/diagnostics/tracer.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('looking inside', () => {
  it('traces what happens, in order', async () => {
    const { scheduler } = virtualScheduler();
    const lines = [];
    scheduler.install(tracer((line) => lines.push(line)));
    const edge = scheduler.addAutoSignal(() => undefined, { name: 'edge' });
    scheduler.spawn(function* main() {
      yield* edge.wait();
    });
    scheduler.after(5, () => edge.fire(1));
    await scheduler.run();
    assert.deepEqual(
      lines.map((line) => line.replace(/, step \d+/, '')),
      [
        '0 ms: auto signal edge is added',
        '0 ms: main (#1) is spawned',
        '0 ms: main (#1) runs',
        '0 ms: main (#1) waits for signal edge',
        '5 ms: signal edge fires with 1',
        '5 ms: main (#1) runs',
        '5 ms: main (#1) is done',
        '5 ms: the run ends',
      ],
    );
  });

  it('reports a watcher that throws, and forgets one that is removed', () => {
    const { scheduler, errors } = virtualScheduler();
    const beforeStep = sinon.spy();
    const removers = [scheduler.watch({ beforeStep: () => assert.fail() }), scheduler.watch({ beforeStep })];
    scheduler.step();
    for (const remove of removers) remove();
    scheduler.step();
    assert.deepEqual([errors.length, beforeStep.callCount, scheduler.watchers], [1, 1, undefined]);
  });

  it('tells of a repeating timer before and after it reads the clock', () => {
    const { scheduler } = virtualScheduler();
    const afterEvery = sinon.spy();
    scheduler.watch({ beforeEvery: () => scheduler.clock.jumpTo(3), afterEvery });
    scheduler.every(500, () => {});
    assert.deepEqual([afterEvery.args, scheduler.nextTimerMs], [[[500, 3]], 503]);
  });

  it('times each task, and names one that holds the loop', async () => {
    const { scheduler, warnings } = virtualScheduler();
    const stats = scheduler.install(taskStats({ warnAfterMs: 2 }));
    scheduler.spawn(function* hog() {
      for (const end = performance.now() + 3; performance.now() < end;);
      yield* sleep(5);
    });
    scheduler.step();
    const [{ cpuMs, longestTurnMs, ...rest }] = stats.tasks();
    assert.ok(cpuMs >= 3 && longestTurnMs === cpuMs);
    assert.deepEqual(rest, {
      id: 1,
      name: 'hog',
      parentId: undefined,
      status: 'waiting',
      priority: 'normal',
      waitingFor: 'sleep 5 ms',
      resumes: 1,
    });
    assert.match(warnings[0], /^Task hog \(#1\) held the loop for \d+ ms/);
  });

  it('gives the busy share of recent time as the load', () => {
    const load = new LoadAverage();
    for (let ms = 0; ms < 10_000; ms += 4) load.add(ms, 1);
    assert.equal(load.at(10_000).toFixed(2), '0.25');
    assert.equal(load.at(20_000).toFixed(2), '0.00');
  });
});
