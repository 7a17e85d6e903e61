import assert from 'node:assert/strict';
import { Emitter } from '../../src/sched/signals/emitter.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('Emitter', () => {
  it("tells an event's listeners, then those of '*'", async () => {
    const { scheduler } = virtualScheduler();
    const emitter = new Emitter({ name: 'button' });
    const heard = [];
    emitter.connect('*', (event) => heard.push(event));
    emitter.once('press', (value) => heard.push(value));
    const task = scheduler.spawn(() => emitter.wait('release'));
    scheduler.step();
    assert.equal(task.waitingFor, 'signal button.release');
    emitter.fire('press', 1);
    emitter.signal('press').lock();
    emitter.fire('press', 2);
    emitter.fire('release', 3);
    await scheduler.run();
    assert.deepEqual([heard, task.result], [[1, { name: 'press', value: 1 }, { name: 'release', value: 3 }], 3]);
    assert.throws(() => emitter.fire('*'), /its own name/);
  });
});
