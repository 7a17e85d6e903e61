import assert from 'node:assert/strict';
import { EDGE_QUEUE_LIMIT } from '../../hw/edge-queue.js';
import { Simulator } from '../../hw/simulator.js';
import { keepsTheDriverContract } from './contract.js';
import { pinSource, startFeed } from './rig.js';

describe('the simulated wires', () => {
  let rig;
  before(() => (rig = startFeed()));
  after(() => rig.stop());

  keepsTheDriverContract('sim', () => {
    const hardware = new Simulator({ now: () => rig.scheduler.now() });
    const wire = (pin) => ({ pin, drive: (level) => hardware.drive(pin, level), level: () => hardware.value(pin) });
    return { rig, hardware, wire };
  });
});

describe('Simulator', () => {
  const virtual = { type: 'virtual' };
  let simulator;
  beforeEach(() => (simulator = new Simulator({ now: () => 7 })));

  it('tells listeners of writes and tones until they leave', async () => {
    const writes = [];
    const stop = simulator.onWrite((name, value) => writes.push(`${name}=${value}`));
    const led = await simulator.openOutput('led', virtual);
    led.write(0.25);
    (await simulator.openTone('buzzer', virtual)).tone(415);
    stop();
    led.write(1);
    assert.deepEqual(writes, ['led=0.25', 'buzzer=1']);
    assert.equal(simulator.frequency('buzzer'), 415);
  });

  it('has one wire for each line, whichever device has it', async () => {
    const first = await simulator.openOutput('pump', pinSource('P8_11', 'auto'));
    first.write(1);
    await assert.rejects(simulator.openOutput('fan', pinSource('P8_11', 'auto')), { claimedBy: 'pump' });
    first.close();
    await simulator.openOutput('pump', pinSource('P8_12', 'auto'));
    assert.deepEqual([simulator.value('pump'), simulator.value('P8_11')], [0, 1]);
  });

  it('counts what a full queue drops, and ends at the right level', async () => {
    const { feed } = await simulator.openInput('in', virtual);
    const sent = EDGE_QUEUE_LIMIT + 101;
    for (let edge = 1; edge <= sent; edge++) simulator.drive('in', edge % 2);
    const edges = feed.poll();
    assert.equal(edges.length, EDGE_QUEUE_LIMIT);
    assert.deepEqual(edges.at(-1), { level: 1, timeMs: 7, lost: 101 });
  });

  it('fails an unplugged device, after its last edges, until it is plugged in', async () => {
    const input = await simulator.openInput('in', virtual);
    simulator.drive('in', 1, 3);
    simulator.unplug('in');
    assert.deepEqual(input.feed.poll(), [{ level: 1, timeMs: 3, lost: 0 }]);
    assert.throws(() => input.feed.poll(), /unplugged/);
    input.close();
    await assert.rejects(simulator.openInput('in', virtual), /unplugged/);
    simulator.plug('in');
    assert.equal((await simulator.openInput('in', virtual)).read(), 1);
  });

  it('gives a watched LED an edge when something else changes it', async () => {
    const led = await simulator.openOutput('led', { type: 'onboard', name: 'usr0', pollMs: 50 });
    simulator.drive('led', 1);
    assert.deepEqual([led.feed.poll().length, led.read()], [1, 1]);
  });
});
