import assert from 'node:assert/strict';
import fc from 'fast-check';
import { recordEvents } from '../support/events.js';
import { rig } from '../support/rig.js';

const button = (extra = '') => `[buttons.b]\npin = "gpiochip0:1"\n${extra}`;

/** Flips the wire at each of `times`. A late loop sees the edges only once all of them have happened. */
async function gestures(settings, times, { late = false, setUp = () => {} } = {}) {
  const board = await rig(button(settings));
  const events = recordEvents(board, ({ event }) => event !== 'change');
  setUp(board);
  for (const [index, timeMs] of times.entries()) {
    if (late) board.scheduler.clock.jumpTo(timeMs);
    else await board.advance(timeMs - board.scheduler.now());
    board.simulator.drive('b', index % 2 ? 0 : 1);
    // One step early on, so that timers are armed and then fall overdue.
    if (late && index === 0) board.scheduler.step();
  }
  await board.advance(3000);
  assert.equal(board.devices.button('b').value, times.length % 2);
  assert.equal(board.devices.button('b').edges, times.length);
  await board.close();
  return events.map((line) => line.replace(' b ', ' '));
}

describe('a button', () => {
  it('gives one press, release and click for a contact that bounces both ways', async () => {
    assert.deepEqual(await gestures('', [100, 101, 103, 200, 202, 204]), ['103 press', '204 release', '204 click']);
  });

  it('ignores a spike shorter than the debounce time', async () => {
    assert.deepEqual(await gestures('', [100, 109]), []);
  });

  it('reports every edge with a debounce of 0', async () => {
    assert.deepEqual(await gestures('debounce = "0ms"', [100, 100]), ['100 press', '100 release', '100 click']);
  });

  it('fires a hold while still down, and then no click', async () => {
    assert.deepEqual(await gestures('', [100, 1500]), ['100 press', '1100 hold', '1500 release']);
  });

  it('repeats a hold', async () => {
    const events = await gestures('hold = "500ms"\nhold_repeat = "200ms"', [0, 950]);
    assert.deepEqual(events, ['0 press', '500 hold', '700 hold', '900 hold', '950 release']);
  });

  it('takes a release just before the hold time for a click, though debounce confirms it after', async () => {
    assert.deepEqual(await gestures('', [0, 995]), ['0 press', '995 release', '995 click']);
  });

  it('gives a double click in place of two clicks, and delays a single one', async () => {
    const events = await gestures('double_click = "300ms"', [0, 50, 200, 250, 1000, 1050]);
    assert.deepEqual(
      events.filter((line) => line.includes('click')),
      ['250 double_click', '1350 click'],
    );
  });

  it('keeps the click that comes just before a hold', async () => {
    const events = await gestures('double_click = "300ms"', [0, 50, 200, 1500]);
    assert.deepEqual(events.slice(3), ['1200 click', '1200 hold', '1500 release']);
  });

  it('waits for a double click once something listens for one', async () => {
    const setUp = ({ devices }) => devices.button('b').events.connect('double_click', () => {});
    assert.deepEqual(await gestures('', [0, 50], { setUp }), ['0 press', '50 release', '350 click']);
  });

  it('gives the same events however late the loop is, and ends equal to the wire', async () => {
    const gaps = fc.array(fc.oneof(fc.integer({ min: 0, max: 15 }), fc.integer({ min: 90, max: 700 })), {
      maxLength: 30,
    });
    const property = fc.asyncProperty(gaps, async (list) => {
      let timeMs = 0;
      const times = list.map((gap) => (timeMs += gap));
      const settings = 'hold = "400ms"\nhold_repeat = "100ms"\ndouble_click = "200ms"';
      assert.deepEqual(await gestures(settings, times, { late: true }), await gestures(settings, times));
    });
    await fc.assert(property, { seed: 5, numRuns: 150 });
  });

  it('counts both of two presses by command that overlap', async () => {
    const board = await rig(button());
    const events = recordEvents(board, ({ event }) => event === 'press' || event === 'release');
    board.start('press b 100ms');
    await board.advance(50);
    board.start('press b 100ms');
    await board.advance(200);
    assert.deepEqual(events, ['0 b press', '50 b release', '50 b press', '150 b release']);
    await board.close();
  });

  it('gives a waiting click on time although its device vanishes', async () => {
    const board = await rig(button('double_click = "300ms"'));
    const events = recordEvents(board, ({ event }) => event === 'click');
    await board.run('press b 50ms');
    board.simulator.unplug('b');
    await board.advance(400);
    assert.deepEqual(events, ['350 b click']);
    await board.close();
  });

  it('is released, with no click, when its device vanishes, and works again when it returns', async () => {
    const board = await rig(button());
    const events = recordEvents(board, ({ event }) => event !== 'change');
    board.simulator.drive('b', 1);
    await board.advance(100);
    board.simulator.unplug('b');
    await board.advance(100);
    assert.match(board.devices.button('b').fault, /unplugged/);
    board.simulator.drive('b', 0);
    board.simulator.plug('b');
    await board.until(() => !board.devices.button('b').fault);
    board.simulator.drive('b', 1);
    await board.advance(100);
    assert.deepEqual(
      events.map((line) => line.split(' ')[2]),
      ['press', 'release', 'press'],
    );
    await board.close();
  });
});
