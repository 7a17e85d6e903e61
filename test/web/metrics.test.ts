import assert from 'node:assert/strict';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { LoopDelay } from '../../src/web/loop-delay.js';
import { startPanel } from '../support/panel.js';

describe('GET /metrics', () => {
  let panel;
  beforeEach(async () => (panel = await startPanel({ realTime: false })));
  afterEach(() => panel.close());

  async function scrape() {
    const { headers, body } = await panel.get('/metrics');
    assert.equal(headers['content-type'], 'text/plain; version=0.0.4; charset=utf-8');
    const samples = body
      .trimEnd()
      .split('\n')
      .filter((line) => !line.startsWith('#'));
    return new Map(samples.map((line) => line.split(' ')).map(([name, value]) => [name, Number(value)]));
  }

  it('gives edges, lost edges, values, faults, tasks and memory', async () => {
    for (const level of [1, 0, 1]) panel.simulator.drive('meter', level);
    panel.simulator.unplug('bell');
    panel.scheduler.spawn(() => sleep(Infinity));
    await panel.advance(1);
    const metrics = await scrape();
    const meter = '{device="meter",kind="input"}';
    assert.equal(metrics.get(`pinlane_edges_total${meter}`), 3);
    assert.equal(metrics.get(`pinlane_lost_edges_total${meter}`), 0);
    assert.equal(metrics.get(`pinlane_device_value${meter}`), 1);
    assert.equal(metrics.get('pinlane_device_fault{device="bell",kind="button"}'), 1);
    assert.equal(metrics.get('pinlane_tasks'), 1);
    assert.ok(metrics.get('process_resident_memory_bytes') > metrics.get('pinlane_heap_used_bytes'));
    assert.ok([...metrics.values()].every(Number.isFinite));
  });

  it('counts the edges that a driver could not keep', async () => {
    for (let edge = 1; edge <= 200_000; edge++) panel.simulator.drive('meter', edge % 2);
    await panel.advance(1);
    const metrics = await scrape();
    const [seen, lost] = ['edges', 'lost_edges'].map((name) =>
      metrics.get(`pinlane_${name}_total{device="meter",kind="input"}`),
    );
    assert.ok(lost > 0);
    assert.equal(seen + lost, 200_000);
  });

  it('times the loop from the first scrape on, with no timer of its own', async () => {
    await scrape();
    await panel.advance(60_000);
    assert.equal((await scrape()).get('pinlane_loop_delay_seconds_count'), 0);
    await panel.run('sleep 5ms');
    assert.equal((await scrape()).get('pinlane_loop_delay_seconds_bucket{le="+Inf"}'), 1);
    assert.equal(panel.tickers(), 0);
  });
});

describe('the loop delay', () => {
  it('is how late a step is for the earliest timer that is due', () => {
    let nowMs = 0;
    const scheduler = new Scheduler({ clock: { now: () => nowMs } });
    const delay = new LoopDelay(scheduler);
    for (const ms of [100, 110, 500]) scheduler.after(ms, () => {});
    for (nowMs of [50, 130, 501]) scheduler.step();
    assert.deepEqual([delay.count, delay.sumMs], [2, 31]);
    const within = (ms) => delay.buckets.find(({ boundMs }) => boundMs === ms).count;
    assert.deepEqual([0.5, 1, 25, 50, Infinity].map(within), [0, 1, 1, 2, 2]);
  });
});
