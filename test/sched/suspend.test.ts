import assert from 'node:assert/strict';
import { sleep } from '../../src/sched/waits/sleep.js';
import { PENDING, suspend } from '../../src/sched/waits/suspend.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('suspend', () => {
  function source() {
    const state = { items: [], left: 0 };
    state.next = suspend({
      waitingFor: () => 'an item',
      attempt: () => state.items.shift() ?? PENDING,
      subscribe: (wake) => ((state.wake = wake), () => state.left++),
    });
    return state;
  }

  it('tries again after each wake, and ignores wakes once it is over', async () => {
    const { scheduler, trace, note } = virtualScheduler();
    const state = source();
    const task = scheduler.spawn(function* () {
      note(yield* state.next);
      yield* sleep(10);
      note('slept');
    });
    scheduler.after(1, () => (state.wake(), note(task.waitingFor)));
    scheduler.after(2, () => (state.items.push('x'), state.wake()));
    scheduler.after(3, () => state.wake());
    await scheduler.run();
    assert.deepEqual([trace, state.left], [['1 an item', '2 x', '12 slept'], 1]);
  });

  it('takes nothing when it is killed between the wake and its turn', async () => {
    const { scheduler } = virtualScheduler();
    const state = source();
    const task = scheduler.spawn(() => state.next);
    scheduler.after(1, () => (state.items.push('x'), state.wake(), task.kill()));
    await scheduler.run();
    assert.deepEqual([state.items, state.left], [['x'], 1]);
  });

  it('does not cut the next wait short if it was woken during its last attempt', async () => {
    const { scheduler } = virtualScheduler();
    let wakeUp;
    const eager = suspend({
      waitingFor: 'x',
      attempt: () => (wakeUp ? wakeUp() : PENDING),
      subscribe: (wake) => ((wakeUp = wake)(), () => {}),
    });
    scheduler.spawn(function* () {
      yield* eager;
      yield* sleep(10);
    });
    await scheduler.run();
    assert.deepEqual([scheduler.now(), scheduler.tasks()], [10, []]);
  });
});
