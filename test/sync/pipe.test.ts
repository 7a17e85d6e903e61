import assert from 'node:assert/strict';
import fc from 'fast-check';
import { all } from '../../src/sched/waits/race.js';
import { ClosedError, Pipe } from '../../src/sync/pipe.js';
import { runTask, virtualScheduler } from '../support/virtual-scheduler.js';

describe('Pipe', () => {
  let scheduler, trace, note;
  beforeEach(() => ({ scheduler, trace, note } = virtualScheduler()));

  it('makes a sender wait for room', async () => {
    const pipe = new Pipe(2);
    scheduler.spawn(function* () {
      for (const item of 'abc') {
        yield* pipe.send(item);
        note(`sent ${item}`);
      }
    });
    scheduler.after(10, () => note(`${pipe.trySend('x')} ${pipe.tryReceive()} ${pipe.trySend('x')}`));
    await scheduler.run();
    assert.deepEqual(trace, ['0 sent a', '0 sent b', '10 false a false', '10 sent c']);
  });

  it('serves receivers in order, and passes the turn of a killed or paused one on', async () => {
    const pipe = new Pipe();
    const [a, b] = [...'abcd'].map((name) =>
      scheduler.spawn(function* () {
        note(name + (yield* pipe.receive()));
      }),
    );
    scheduler.after(1, () => {
      pipe.trySend(1);
      pipe.trySend(2);
      a.kill();
      b.pause();
    });
    scheduler.after(2, () => {
      b.resume();
      pipe.trySend(3);
    });
    await scheduler.run();
    assert.deepEqual(trace, ['1 c1', '1 d2', '2 b3']);
  });

  it('keeps a receiver waiting if its item was taken first', async () => {
    const pipe = new Pipe();
    const task = scheduler.spawn(() => pipe.receive());
    scheduler.after(1, () => (pipe.trySend(1), pipe.tryReceive()));
    scheduler.after(2, () => pipe.trySend(2));
    await scheduler.run();
    assert.equal(task.result, 2);
  });

  for (const [whenFull, kept] of [
    ['drop-newest', [1, 2]],
    ['drop-oldest', [3, 4]],
  ]) {
    it(`counts what it loses with ${whenFull}`, async () => {
      const pipe = new Pipe(2, { whenFull });
      await runTask(() => all([1, 2, 3, 4].map((item) => pipe.send(item))));
      assert.deepEqual([[pipe.tryReceive(), pipe.tryReceive()], pipe.dropped], [kept, 2]);
    });
  }

  it('behaves as a list under send, receive, peek and push back', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(2), { size: 'medium' }), (moves) => {
        const pipe = new Pipe();
        const model = [];
        for (const [item, move] of moves.entries()) {
          if (move === 0) assert.equal(pipe.tryReceive(), model.shift());
          if (move === 1) {
            pipe.trySend(item);
            model.push(item);
          }
          if (move === 2) {
            pipe.pushBack(item);
            model.unshift(item);
          }
          assert.deepEqual([pipe.peek(), pipe.size], [model[0], model.length]);
        }
      }),
      { seed: 1 },
    );
  });

  it('when closed, fails those who wait and still gives what it holds', async () => {
    const [full, empty] = [new Pipe(1), new Pipe()];
    full.trySend(undefined);
    const ends = Promise.allSettled(
      [() => full.send(2), () => empty.receive()].map((body) => scheduler.spawn(body).toPromise()),
    );
    scheduler.after(1, () => (full.close(), empty.close()));
    await scheduler.run();
    assert.deepEqual(
      (await ends).map(({ reason }) => reason instanceof ClosedError),
      [true, true],
    );
    assert.equal(full.trySend(3), false);
    assert.equal(await runTask(() => full.receive()), undefined);
    await assert.rejects(
      runTask(() => full.receive()),
      /closed and empty/,
    );
  });

  it('refuses a bad limit or rule', () => {
    assert.throws(() => new Pipe(0), /from 1 up/);
    assert.throws(() => new Pipe(1, { whenFull: 'drop' }), /drop-newest/);
  });
});
