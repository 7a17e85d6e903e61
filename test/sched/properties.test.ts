import assert from 'node:assert/strict';
import fc from 'fast-check';
import { anySignal } from '../../src/sched/signals/combinators.js';
import { currentTask } from '../../src/sched/tasks/current.js';
import { all, race } from '../../src/sched/waits/race.js';
import { receive } from '../../src/sched/tasks/receive.js';
import { Signal } from '../../src/sched/signals/signal.js';
import { sleep, yieldNow } from '../../src/sched/waits/sleep.js';
import { defer, spawn } from '../../src/sched/tasks/spawn.js';
import { waitUntil } from '../../src/sched/waits/wait-until.js';
import { TIMEOUT, within } from '../../src/sched/waits/within.js';
import { Lock } from '../../src/sync/lock.js';
import { Pipe } from '../../src/sync/pipe.js';
import { Semaphore } from '../../src/sync/semaphore.js';
import { synchronized } from '../../src/sync/synchronized.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

const ms = fc.nat(4);
const oneOf = (...kinds) => fc.constantFrom(...kinds);

/** Random programs. A `take` is a receive, bare or wrapped, whose value must reach the code that asked for it. */
const { program } = fc.letrec((tie) => ({
  program: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    fc.record({
      kind: oneOf(
        'sleep',
        'yield',
        'signal',
        'fire',
        'send',
        'mail',
        'take',
        'takeWithin',
        'takeMail',
        'until',
        'suicide',
      ),
      ms,
    }),
    fc.record({
      kind: oneOf('within', 'finally', 'spawn', 'join', 'defer', 'locked', 'permit', 'takeOr'),
      ms,
      inner: tie('program'),
    }),
    fc.record({
      kind: oneOf('sequence', 'race', 'all'),
      parts: fc.array(tie('program'), { minLength: 1, maxLength: 3 }),
    }),
  ),
}));

const blows = fc.array(
  fc.record({ atMs: fc.nat(12), steps: fc.nat(3), victim: fc.nat(), action: oneOf('kill', 'kill', 'pause', 'resume') }),
  { maxLength: 8 },
);

function world() {
  const { scheduler, errors } = virtualScheduler();
  const w = {
    scheduler,
    errors,
    pipe: new Pipe(2),
    signal: new Signal(),
    lock: new Lock(),
    semaphore: new Semaphore(2),
  };
  Object.assign(w, { sent: [], received: [], entered: 0, cleaned: 0, inLock: 0, tasks: [] });
  scheduler.watch({ taskSpawned: (task) => w.tasks.push(task) });
  let serial = 0;
  const keep = (value) => value?.item !== undefined && w.received.push(value.item);

  function* exclusive(inner) {
    assert.equal(w.inLock++, 0);
    try {
      yield* run(inner, true);
    } finally {
      w.inLock--;
    }
  }

  function* run({ kind, ms, inner, parts }, locked) {
    w.entered++;
    try {
      if (kind === 'sleep') yield* sleep(ms);
      if (kind === 'yield') yield* yieldNow(ms + 1);
      if (kind === 'signal') yield* anySignal([w.signal]).wait();
      if (kind === 'suicide') currentTask().kill();
      if (kind === 'fire') w.signal.fire();
      if (kind === 'until') yield* waitUntil(() => w.pipe.size > 0, { maxSteps: ms + 1 });
      if (kind === 'send') {
        const item = serial++;
        if ((yield* within(ms, w.pipe.send({ item }))) !== TIMEOUT) w.sent.push(item);
      }
      if (kind === 'mail') {
        currentTask().send({ item: serial });
        w.sent.push(serial++);
      }
      if (kind === 'take') keep(yield* w.pipe.receive());
      if (kind === 'takeWithin') keep(yield* within(ms, w.pipe.receive()));
      if (kind === 'takeMail') keep(yield* race([receive(), w.pipe.receive()]));
      if (kind === 'takeOr') keep(yield* within(ms, race([w.pipe.receive(), run(inner, locked)])));
      if (kind === 'within') yield* within(ms, run(inner, locked));
      if (kind === 'spawn') spawn(() => run(inner));
      if (kind === 'join') yield* spawn(() => run(inner)).ended.wait();
      if (kind === 'defer') {
        w.entered++;
        defer(function* () {
          yield* sleep(ms);
          w.cleaned++;
        });
      }
      if (kind === 'locked') yield* locked ? run(inner, true) : synchronized(w.lock, exclusive(inner));
      if (kind === 'permit') yield* synchronized(w.semaphore, run(inner, locked));
      if (kind === 'sequence') for (const part of parts) yield* run(part, locked);
      if (kind === 'race') yield* race(parts.map((part) => run(part, locked)));
      if (kind === 'all') yield* all(parts.map((part) => run(part, locked)));
      if (kind === 'finally') yield* slowToStop(inner, ms, locked);
    } finally {
      w.cleaned++;
    }
  }

  function* slowToStop(inner, ms, locked) {
    const state = { finished: false };
    yield* cleanUpSlowly(state, inner, ms, locked);
    assert.ok(state.finished, 'went on after it was stopped');
  }

  function* cleanUpSlowly(state, inner, ms, locked) {
    w.entered++;
    try {
      yield* run(inner, locked);
      state.finished = true;
    } finally {
      if (!state.finished) yield* sleep(ms);
      w.cleaned++;
    }
  }

  w.start = (code) => scheduler.spawn(() => run(code));
  scheduler.watch({ taskEnded: (task) => task.mailbox.envelopes.forEach(({ message }) => keep(message)) });
  return w;
}

describe('whatever is killed, paused or timed out, whenever', () => {
  it('every finally runs once, no message is lost or doubled, and nothing is left', async () => {
    const property = fc.asyncProperty(
      fc.array(program, { minLength: 2, maxLength: 6 }),
      blows,
      async (programs, list) => {
        const w = world();
        const { scheduler } = w;
        programs.forEach(w.start);
        const victims = () => w.tasks.filter((task) => task.name !== 'blow');
        for (const { atMs, steps, victim, action } of list) {
          scheduler.spawn(function* blow() {
            yield* sleep(atMs);
            if (steps > 0) yield* yieldNow(steps);
            victims()[victim % victims().length][action]();
          });
        }
        await scheduler.runFor(20);
        for (const task of scheduler.tasks()) task.kill();
        await scheduler.run();

        assert.deepEqual(w.errors, []);
        assert.deepEqual(scheduler.tasks(), []);
        assert.equal(w.cleaned, w.entered);
        while (w.pipe.size > 0) w.received.push(w.pipe.tryReceive().item);
        assert.deepEqual(w.received.sort(), w.sent.sort());
        assert.deepEqual([w.signal.count, scheduler.timers.heap.size, scheduler.autoSignals.length], [0, 0, 0]);
        assert.deepEqual([w.lock.owner, w.semaphore.available], [undefined, 2]);
        for (const { waiters, reserved } of [w.pipe.senders, w.pipe.receivers, w.lock.queue])
          assert.deepEqual([waiters.size, reserved], [0, 0]);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) });
  });
});
