import assert from 'node:assert/strict';
import { Service } from '../../src/actors/service.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

describe('Service', () => {
  let scheduler, errors, trace, note;
  beforeEach(() => ({ scheduler, errors, trace, note } = virtualScheduler()));

  function started(body, options) {
    const service = new Service(scheduler, body, options);
    service.started.connect(() => note('started'));
    service.stopped.connect(() => note('stopped'));
    service.start();
    return service;
  }

  function* slowToStop() {
    try {
      yield* sleep(Infinity);
    } finally {
      yield* sleep(5);
      note('cleaned');
    }
  }

  it('backs off up to a limit, starts over after a healthy run, and gives up', async () => {
    const lives = [0, 0, 0, 300, 0, 0, 0];
    const service = started(
      function* () {
        yield* sleep(lives.shift());
        throw new Error('x');
      },
      { maxBackoffMs: 300, maxRestarts: 3 },
    );
    const delays = [];
    service.failed.connect(({ restartInMs }) => delays.push(restartInMs));
    await scheduler.run();
    assert.deepEqual(delays, [100, 200, 300, 100, 200, 300, undefined]);
    assert.deepEqual([trace.at(-1), service.restarts, service.status, errors], ['1500 stopped', 6, 'idle', []]);
  });

  it("reports failures, its children's too, while nobody listens", async () => {
    started(
      function* () {
        spawn(() => assert.fail());
        yield* sleep(9);
      },
      { restart: 'never' },
    );
    await scheduler.run();
    assert.deepEqual([trace, errors.length], [['0 started', '0 stopped'], 1]);
  });

  it('restarts after a normal end only if asked to', async () => {
    started(() => sleep(10));
    started(() => sleep(20), { restart: 'always' });
    await scheduler.runFor(130);
    assert.deepEqual(trace, ['0 started', '0 started', '10 stopped', '120 started']);
  });

  it('counts uptime without pauses, and says it has stopped once it has cleaned up', async () => {
    const service = started(slowToStop);
    service.start();
    scheduler.after(10, () => (service.pause(), note(service.task.status)));
    scheduler.after(20, () => service.resume());
    scheduler.after(50, () => (note(service.uptimeMs), service.stop()));
    await scheduler.run();
    assert.deepEqual([trace, service.uptimeMs], [['0 started', '10 paused', '50 40', '55 cleaned', '55 stopped'], 0]);
  });

  it('never runs twice at once, however fast it is restarted', async () => {
    const service = started(slowToStop);
    scheduler.after(10, () => {
      service.stop();
      service.start();
      service.reset();
    });
    scheduler.after(30, () => service.task.kill());
    await scheduler.run();
    assert.deepEqual(trace, ['0 started', '15 cleaned', '15 started', '35 cleaned', '35 stopped']);
  });

  it('can be stopped while it backs off', async () => {
    const service = started(() => assert.fail());
    scheduler.after(50, () => service.stop());
    await scheduler.run();
    assert.deepEqual(trace, ['0 started', '50 stopped']);
  });
});
