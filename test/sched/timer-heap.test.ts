import assert from 'node:assert/strict';
import fc from 'fast-check';
import { TimerHeap } from '../../src/sched/time/timer-heap.js';

describe('TimerHeap', () => {
  it('gives what is left in order, whatever is added and removed', () => {
    const moves = fc.array(fc.record({ deadline: fc.nat(9), drop: fc.option(fc.nat(), { freq: 2 }) }), {
      size: 'medium',
    });
    fc.assert(
      fc.property(moves, (list) => {
        const heap = new TimerHeap();
        const model = [];
        for (const [order, { deadline, drop }] of list.entries()) {
          model.push({ slot: -1, deadline, order });
          heap.add(model.at(-1), deadline, order);
          if (drop !== null) heap.remove(model.splice(drop % model.length, 1)[0]);
        }
        model.sort((a, b) => a.deadline - b.deadline);
        assert.deepEqual(
          model.map(() => heap.takeDue(9, Infinity)),
          model,
        );
        assert.equal(heap.size, 0);
      }),
      { seed: 1 },
    );
  });
});
