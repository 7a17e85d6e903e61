import assert from 'node:assert/strict';
import { Alarm } from '../../src/actors/alarm.js';
import { ConditionEvent } from '../../src/actors/condition-event.js';
import { Loop } from '../../src/actors/loop.js';
import { PausableFunction } from '../../src/actors/pausable-function.js';
import { Stepper } from '../../src/actors/stepper.js';
import { currentTask } from '../../src/sched/tasks/current.js';
import { Processor } from '../../src/sched/core/processor.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('actors', () => {
  let scheduler, trace, note;
  beforeEach(() => ({ scheduler, trace, note } = virtualScheduler()));

  function listen(actor, ...signals) {
    for (const name of signals) actor[name].connect((value) => note(value === undefined ? name : value));
    return actor;
  }

  it('an alarm does not count its pauses, and can be set again', async () => {
    const alarm = listen(new Alarm(scheduler, 100), 'rang', 'paused', 'resumed', 'wasReset', 'destroyed');
    scheduler.after(30, () => alarm.pause());
    scheduler.after(50, () => alarm.resume());
    scheduler.after(200, () => (note(alarm.status), alarm.reset(10)));
    scheduler.after(300, () => (alarm.reset(), alarm.destroy(), alarm.destroy()));
    await scheduler.run();
    assert.deepEqual(trace, [
      '30 paused',
      '50 resumed',
      '120 rang',
      '200 idle',
      '200 wasReset',
      '210 rang',
      '300 wasReset',
      '300 destroyed',
    ]);
    assert.throws(() => alarm.reset(), /destroyed/);
  });

  it('a timed loop keeps its rhythm over a pause, with no burst', async () => {
    const loop = new Loop(scheduler, { everyMs: 10 });
    loop.ticked.connect(({ count, elapsedMs }) => note(`#${count} at ${elapsedMs}`));
    scheduler.after(14, () => loop.pause());
    scheduler.after(100, () => loop.resume());
    await scheduler.runFor(120);
    assert.deepEqual(trace, ['10 #1 at 10', '106 #2 at 20', '116 #3 at 30']);
  });

  it('a loop that is reset in its own tick loses no tick', async () => {
    const loop = new Loop(scheduler, { everyMs: 10 });
    loop.ticked.connect(({ count }) => note(`#${count}`));
    loop.ticked.once(() => loop.reset());
    await scheduler.runFor(30);
    assert.deepEqual(trace, ['10 #1', '20 #1', '30 #2']);
  });

  it('a loop ticks in every step, and an updater in every n-th', () => {
    new Loop(scheduler).ticked.connect(() => note(`loop ${scheduler.steps}`));
    new Loop(scheduler, { everySteps: 3 }).ticked.connect(() => note(`updater ${scheduler.steps}`));
    for (let i = 0; i < 4; i++) scheduler.step();
    assert.deepEqual(trace, ['0 loop 2', '0 loop 3', '0 loop 4', '0 updater 4']);
  });

  it('a stepper counts down in time, and again after a reset', async () => {
    const stepper = listen(
      new Stepper(scheduler, { from: 3, to: 0, by: -2, everyMs: 5 }),
      'started',
      'stepped',
      'finished',
    );
    stepper.finished.once(() => stepper.reset());
    await scheduler.run();
    assert.deepEqual(trace, ['0 started', '5 3', '10 1', '10 finished', '10 started', '15 3', '20 1', '20 finished']);
  });

  it('a stepper reaches its end despite rounding', async () => {
    listen(new Stepper(scheduler, { from: 0, to: 0.3, by: 0.1 }), 'stepped');
    await scheduler.run();
    assert.equal(trace.length, 4);
  });

  it('a condition event fires once', async () => {
    listen(new ConditionEvent(scheduler, () => scheduler.now() > 15 && 'warm', { intervalMs: 10 }), 'met');
    await scheduler.run();
    assert.deepEqual(trace, ['20 warm']);
  });

  it('a paused function holds calls in progress and new ones', async () => {
    const greet = new PausableFunction(scheduler, function* (name) {
      yield* sleep(10);
      note(name);
      return name.length;
    });
    const first = greet.call('early');
    scheduler.after(5, () => (greet.pause(), greet.call('late')));
    scheduler.after(50, () => greet.resume());
    await scheduler.run();
    assert.deepEqual([trace, first.result], [['50 early', '60 late'], 5]);
  });

  it('end with the task that hosts them, and pause with a processor', async () => {
    const processor = new Processor(scheduler);
    processor.spawn(function* () {
      new Loop(currentTask(), { everyMs: 10 }).ticked.connect(() => note('tick'));
      yield* sleep(25);
    });
    listen(new Alarm(processor, 40), 'rang');
    scheduler.after(30, () => processor.pause());
    scheduler.after(60, () => processor.resume());
    await scheduler.run();
    assert.deepEqual(trace, ['10 tick', '20 tick', '60 rang']);
  });

  it('refuse bad arguments', () => {
    assert.throws(() => new Alarm(100), /scheduler, a processor or a task/);
    assert.throws(() => new Loop(scheduler, { everyMs: 1, everySteps: 1 }), /not both/);
    assert.throws(() => new Stepper(scheduler, { to: 3, by: 0 }), /cannot count/);
    assert.deepEqual(scheduler.tasks(), []);
  });
});
