import assert from 'node:assert/strict';
import sinon from 'sinon';
import { Sampler } from '../../../hw/sampler.js';
import { Simulator } from '../../../hw/simulator.js';
import { EdgeFeed } from '../../../src/devices/feed/edge-feed.js';
import { Logs } from '../../../src/log/logs.js';
import { VirtualClock } from '../../../src/sched/time/clock.js';
import { Scheduler } from '../../../src/sched/core/scheduler.js';

describe('EdgeFeed', () => {
  let scheduler, simulator, logs, feed, seen;

  beforeEach(() => {
    scheduler = new Scheduler({ clock: new VirtualClock() });
    simulator = new Simulator({ now: () => scheduler.now() });
    logs = new Logs();
    feed = new EdgeFeed(scheduler, logs.logger('feed'));
    seen = [];
  });

  const sink = (name) => ({
    edge: ({ level, timeMs }) => seen.push(`${name}=${level}@${timeMs}`),
    fault: ({ message }) => seen.push(`${name}: ${message}`),
  });

  async function attach(name, overrides = {}) {
    const driver = await simulator.openInput(name, { type: 'virtual' });
    return { driver, ...feed.attach(driver.feed, { ...sink(name), ...overrides }) };
  }

  function flood(name, edges) {
    for (let edge = 1; edge <= edges; edge++) simulator.drive(name, edge % 2);
  }

  it('asks only the driver that has news, among a thousand', async () => {
    const polls = [];
    for (let n = 0; n < 1000; n++) polls.push(sinon.spy((await attach(`in${n}`)).driver.feed, 'poll'));
    simulator.drive('in500', 1);
    await scheduler.run();
    assert.deepEqual([seen, polls.filter((poll) => poll.called).length], [['in500=1@0'], 1]);
    sinon.restore();
  });

  it('gives other inputs and tasks their turn during a flood, and loses nothing', async () => {
    await attach('noisy');
    await attach('quiet');
    flood('noisy', 5000);
    simulator.drive('quiet', 1);
    scheduler.spawn(function* () {
      seen.push('task');
    });
    await scheduler.run();
    assert.equal(seen.length, 5002);
    assert.ok(seen.indexOf('quiet=1@0') < 100 && seen.indexOf('task') < 100);
  });

  it('delivers the edges of all inputs, and timers between them, in the order of their times', async () => {
    await attach('a');
    await attach('b');
    feed.queue.at(25, () => seen.push('timer'));
    scheduler.clock.jumpTo(100);
    for (const [name, level, timeMs] of [
      ['a', 1, 10],
      ['a', 0, 30],
      ['b', 1, 20],
      ['b', 0, 40],
    ]) {
      simulator.drive(name, level, timeMs);
    }
    await scheduler.run();
    assert.deepEqual(seen, ['a=1@10', 'b=1@20', 'timer', 'a=0@30', 'b=0@40']);
  });

  it('lets an urgent timer overtake a backlog after 50 ms, and no other', async () => {
    await attach('slow', { edge: () => scheduler.clock.jumpTo(scheduler.now() + 1) });
    feed.queue.at(5, () => seen.push(`plain at ${scheduler.now()}`));
    feed.queue.urgentlyAt(5, () => seen.push(`urgent at ${scheduler.now()}`));
    flood('slow', 5000);
    await scheduler.run();
    assert.deepEqual(seen, ['urgent at 128', 'plain at 5000']);
  });

  it('gives tasks their turn although each edge causes another', async () => {
    const input = await attach('loop', { edge: ({ level }) => simulator.drive('loop', 1 - level) });
    simulator.drive('loop', 1);
    const task = scheduler.spawn(function* () {
      void input.detach();
    });
    await scheduler.run();
    assert.equal(task.status, 'done');
  });

  it('delivers nothing after a detach, even from inside the sink', async () => {
    const input = await attach('in', { edge: () => (seen.push('edge'), input.detach()) });
    flood('in', 3);
    await scheduler.run();
    assert.deepEqual(seen, ['edge']);
  });

  it('reports a fault once, after the edges that came before it', async () => {
    await attach('in');
    simulator.drive('in', 1);
    simulator.unplug('in');
    await scheduler.run();
    simulator.drive('in', 0);
    await scheduler.run();
    assert.deepEqual(seen, ['in=1@0', 'in: The simulated device in is unplugged. Plug it in again.']);
  });

  it('logs a sink that throws, and serves the others', async () => {
    await attach('bad', { edge: () => assert.fail('oops') });
    await attach('good');
    simulator.drive('bad', 1);
    simulator.drive('good', 1);
    await scheduler.run();
    assert.deepEqual(seen, ['good=1@0']);
    assert.match(logs.recent(1)[0].message, /oops/);
  });

  it('samples at the interval asked for, however many steps there are, and stops with the last input', async () => {
    const read = sinon.spy(() => (scheduler.now() >= 25 ? 1 : 0));
    const input = feed.attach(new Sampler(read, () => scheduler.now(), 10), sink('polled'));
    const busy = scheduler.every(1, () => {});
    await scheduler.runFor(100);
    assert.deepEqual([seen, read.callCount], [['polled=1@30'], 12]);
    busy.cancel();
    await input.detach();
    const { steps } = scheduler;
    await scheduler.runFor(1000);
    assert.ok(scheduler.steps - steps <= 2);
  });
});
