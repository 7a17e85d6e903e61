import assert from 'node:assert/strict';
import { Processor } from '../../src/sched/core/processor.js';
import { sleep, yieldNow } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('Processor', () => {
  let scheduler, errors, trace, note;
  beforeEach(() => ({ scheduler, errors, trace, note } = virtualScheduler()));

  function* ticker(name) {
    try {
      for (;;) {
        yield* sleep(10);
        note(name);
      }
    } finally {
      note(`${name} ends`);
    }
  }

  it('pauses, resumes and stops its tasks, their children and nested processors as one', async () => {
    const outer = new Processor(scheduler);
    const inner = new Processor(outer);
    outer.spawn(() => spawn(() => ticker('child')).join());
    const nested = inner.spawn(() => ticker('nested'));
    scheduler.after(15, () => (outer.pause(), note(nested.status)));
    scheduler.after(50, () => outer.resume());
    scheduler.after(55, () => (outer.pause(), outer.stop()));
    await scheduler.run();
    assert.deepEqual(trace, [
      '10 nested',
      '10 child',
      '15 paused',
      '50 nested',
      '50 child',
      '55 nested ends',
      '55 child ends',
    ]);
    assert.deepEqual(outer.tasks(), []);
  });

  it('runs only when pumped, until it is started', async () => {
    const processor = new Processor(scheduler, { started: false });
    let turns = 0;
    processor.spawn(function* () {
      while (++turns < 5) yield* yieldNow();
    });
    await scheduler.run();
    assert.equal(turns, 0);
    assert.deepEqual([processor.pump(), processor.pump(), turns], [1, 1, 2]);
    await scheduler.run();
    assert.equal(turns, 2);
    processor.start();
    await scheduler.run();
    assert.deepEqual([turns, processor.pump()], [5, 0]);
  });

  it('can be pumped by a task, but not by its own', async () => {
    const processor = new Processor(scheduler, { started: false });
    processor.spawn(function* () {
      processor.pump();
    });
    const driver = scheduler.spawn(function* () {
      processor.pump();
      yield* sleep(1);
    });
    await scheduler.run();
    assert.match(errors[0].message, /its own tasks/);
    assert.equal(driver.status, 'done');
  });

  it('reports as one', () => {
    const outer = new Processor(scheduler, { name: 'outer' });
    new Processor(outer, { name: 'gone' }).destroy();
    new Processor(outer, { name: 'inner' }).spawn(() => sleep(5), { name: 'nap' });
    scheduler.step();
    const tasks = [{ id: 1, name: 'nap', status: 'waiting', waitingFor: 'sleep 5 ms', resumes: 1 }];
    assert.deepEqual(outer.report(), {
      name: 'outer',
      status: 'running',
      tasks: [],
      processors: [{ name: 'inner', status: 'running', tasks, processors: [] }],
    });
  });
});
