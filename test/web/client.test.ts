import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { DROP_AFTER_TICKS, RELEASE_AFTER_TICKS } from '../../src/web/live/client.js';
import { eventually } from '../support/eventually.js';
import { startPanel } from '../support/panel.js';

describe('a button held from a page', () => {
  let panel;
  let bell;
  let events;
  beforeEach(async () => {
    panel = await startPanel();
    bell = panel.devices.button('bell');
    events = [];
    panel.devices.events.connect(({ event }) => ['press', 'release'].includes(event) && events.push(event));
  });
  afterEach(() => panel.close());

  async function holding(options) {
    const page = await panel.open({}, options);
    page.send({ type: 'hold', name: 'bell' });
    await eventually(() => bell.value === 1);
    return page;
  }

  it('stays down for as long as the page answers, until it lets go', async () => {
    const page = await holding();
    for (let second = 1; second <= DROP_AFTER_TICKS + 1; second++) {
      panel.tick();
      await eventually(() => page.all('load').length > second);
      // The answer to this ping comes after the daemon has read the answer to its own.
      await new Promise((resolve) => page.socket.once('pong', resolve).ping());
    }
    assert.deepEqual(events, ['press']);
    page.send({ type: 'release', name: 'bell' });
    await eventually(() => bell.value === 0);
  });

  it('counts each of 50 taps that arrive together', async () => {
    const page = await panel.open();
    for (let tap = 0; tap < 50; tap++) for (const type of ['hold', 'release']) page.send({ type, name: 'bell' });
    await eventually(() => events.length >= 100 && panel.scheduler.tasks().length === 0);
    assert.deepEqual(events, Array(50).fill(['press', 'release']).flat());
  });

  it('counts a tap whose page closes at once', async () => {
    const page = await panel.open();
    page.send({ type: 'hold', name: 'bell' });
    page.socket.close();
    await eventually(() => events.length === 2);
    assert.deepEqual(events, ['press', 'release']);
  });

  it('is released when the connection breaks', async () => {
    (await holding()).socket.terminate();
    await eventually(() => bell.value === 0);
  });

  it('is released when the page falls silent, which is dropped later', async () => {
    const page = await holding({ autoPong: false });
    panel.tick(RELEASE_AFTER_TICKS);
    await page.next('load', () => page.all('load').length > RELEASE_AFTER_TICKS);
    assert.equal(bell.value, 1);
    panel.tick();
    await eventually(() => bell.value === 0);
    assert.equal(panel.tickers(), 1);
    panel.tick(DROP_AFTER_TICKS - RELEASE_AFTER_TICKS);
    await page.closed();
    assert.equal(panel.tickers(), 0);
  });

  it('can be held again after its task was killed from elsewhere', async () => {
    const page = await holding();
    panel.scheduler
      .tasks()
      .find(({ name }) => name === 'web: press bell held')
      .kill();
    await eventually(() => bell.value === 0);
    page.send({ type: 'hold', name: 'bell' });
    await eventually(() => bell.value === 1);
  });

  it('is refused, with the reason, if it is no button', async () => {
    const page = await panel.open();
    page.send({ type: 'hold', name: 'relay' });
    assert.match((await page.next('reply', ({ failed }) => failed)).text, /relay/);
    assert.equal(panel.simulator.value('relay'), 0);
  });
});

describe('a page that does not read', () => {
  let panel;
  beforeEach(async () => (panel = await startPanel()));
  afterEach(() => panel.close());

  it('is sent no more, holds nobody up, and starts afresh when it reads again', async () => {
    const [stalled, reader] = [await panel.open(), await panel.open()];
    stalled.socket.pause();
    // Each batch is 400 kB. Together they are more than Linux buffers for a socket.
    const batches = 50;
    for (let batch = 1; batch <= batches; batch++) {
      for (let line = 0; line < 100; line++) panel.host.logs.logger('test').info('x'.repeat(4000));
      await eventually(() => reader.all('log').length > batch);
    }
    await reader.run('set relay on');
    stalled.socket.resume();
    await stalled.run('get lamp');
    assert.ok(stalled.all('log').length < batches);
    assert.deepEqual(stalled.updates('relay'), []);
    panel.tick();
    await stalled.next('board', ({ board }) => board.devices.find(({ name }) => name === 'relay').value === 1);
  });

  it('is dropped if it goes on asking', async () => {
    const { socket, send } = await panel.open();
    socket.pause();
    for (let asked = 0; panel.tickers() > 0; asked++) {
      assert.ok(asked < 20_000, 'it was never dropped');
      send({ type: 'complete', line: 'x'.repeat(15_000) });
      await turn();
    }
  });
});
