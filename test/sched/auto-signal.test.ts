import assert from 'node:assert/strict';
import sinon from 'sinon';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('an auto signal', () => {
  it('hands out a backlog one value a step, falsy values too', async () => {
    const { scheduler } = virtualScheduler();
    const backlog = [0, null, false, ''];
    const heard = [];
    scheduler.addAutoSignal(() => backlog.shift()).connect((value) => heard.push(value));
    await scheduler.run();
    assert.deepEqual(heard, [0, null, false, '']);
  });

  it('is polled on time with `every`, and keeps the run alive only while it is heard', async () => {
    const { scheduler } = virtualScheduler();
    const auto = scheduler.addAutoSignal(() => (scheduler.now() >= 25 ? 'up' : undefined), { every: 10 });
    const task = scheduler.spawn(() => auto.wait());
    await scheduler.run();
    assert.deepEqual([task.result, scheduler.now()], ['up', 30]);
  });

  it('is not polled once removed, even within the same step', () => {
    const { scheduler } = virtualScheduler();
    const poll = sinon.spy();
    scheduler.addAutoSignal(() => second.remove());
    const second = scheduler.addAutoSignal(poll, { every: 10 });
    scheduler.step();
    assert.deepEqual([poll.callCount, scheduler.timers.heap.size], [0, 0]);
  });

  it('reports a poll that throws, and goes on with the others', () => {
    const { scheduler, errors } = virtualScheduler();
    const poll = sinon.spy();
    scheduler.addAutoSignal(() => {
      throw new Error('bad wire');
    });
    scheduler.addAutoSignal(poll);
    scheduler.step();
    assert.deepEqual([errors[0].message, poll.callCount], ['bad wire', 1]);
  });
});
