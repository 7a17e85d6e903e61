import assert from 'node:assert/strict';
import sinon from 'sinon';
import { parseConfig } from '../../src/config/parse.js';
import { bench, pump, rule } from '../safety/bench.js';
import { scratchFolder } from '../support/paths.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

describe('cron rules', () => {
  const zone = process.env.TZ;
  before(() => (process.env.TZ = 'Europe/Paris'));
  after(() => (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)));
  afterEach(() => sinon.restore());

  /** Starts on a wall clock that `step` sets, as NTP does. */
  async function startAt(localTime, toml, stateDir) {
    sinon.restore();
    const running = {};
    let offsetMs = new Date(localTime).getTime();
    sinon.stub(Date, 'now').callsFake(() => offsetMs + (running.board?.scheduler.now() ?? 0));
    const board = (running.board = await bench('', { stateDir }));
    // Only on a clock that is not virtual is the wall clock read each time.
    const { clock } = board.scheduler;
    const jumpTo = sinon.stub(clock, 'jumpTo').value(undefined);
    await board.host.apply(parseConfig(toml, 'pinlane.toml'));
    jumpTo.restore();
    return { ...board, step: (to) => (offsetMs = new Date(to).getTime() - board.scheduler.now()) };
  }
  const levels = (board) => board.edges.map((edge) => edge.at(-1)).join('');

  for (const [zone, toml, expected] of [
    [
      'Europe/Athens',
      rule('cron = "0 7 * * *"', ['set pump on']) + rule('cron = "30 7 * * *"', ['set pump off']),
      '10',
    ],
    ['Europe/London', rule('cron = "0 7 * * *"', ['toggle pump']), '1'],
  ]) {
    it(`fire once each when the time zone becomes ${zone}`, async () => {
      const board = await startAt('2027-01-10T06:59', pump() + toml);
      await board.advance(5 * MINUTE);
      process.env.TZ = zone;
      try {
        await board.apply(pump() + toml);
        await board.advance(2 * HOUR);
        assert.equal(levels(board), expected);
      } finally {
        process.env.TZ = 'Europe/Paris';
      }
    });
  }

  const on = rule('cron = "0 2 * * *"', ['set pump on']);
  const off = rule('cron = "30 2 * * *"', ['set pump off']);
  for (const [order, rules] of Object.entries({ 'in order': on + off, 'the other way round': off + on })) {
    it(`written ${order} end off on the night that skips both their times`, async () => {
      const board = await startAt('2027-03-28T01:30', pump() + rules);
      await board.advance(3 * HOUR);
      assert.equal(levels(board), '10');
    });

    it(`written ${order} end off when the clock steps over both`, async () => {
      const board = await startAt('2027-01-10T01:30', pump() + rules);
      board.step('2027-01-10T02:45');
      await board.advance(2 * MINUTE);
      assert.equal(levels(board), '10');
    });
  }

  it('that were missed many times go by the latest of those', async () => {
    const rules = rule('cron = "10 * * * *"', ['set pump off']) + rule('cron = "0 * * * *"', ['set pump on']);
    const board = await startAt('2027-01-10T01:05', pump() + rules);
    board.step('2027-01-10T03:15');
    await board.advance(2 * MINUTE);
    assert.equal(levels(board), '10');
  });

  const morning = pump() + rule('cron = "0 7 * * *"', ['pulse pump 1s']);

  it('come before a press that was later, in a stall', async () => {
    const rules = rule('cron = "0 7 * * *"', ['set pump on']) + rule('stop.press', ['set pump off']);
    const board = await startAt('2027-01-10T06:59:55', `[buttons.stop]\n${pump()}${rules}`);
    await board.stall(6000, [5300, 'stop', 1]);
    assert.equal(levels(board), '10');
  });

  it('do not fire again after a restart with the clock behind', async () => {
    for (const behind of ['2027-01-10T06:17', '2000-01-01T00:00']) {
      const stateDir = scratchFolder();
      const first = await startAt('2027-01-10T06:59', morning, stateDir);
      await first.advance(5 * MINUTE);
      await first.close();
      const second = await startAt(behind, morning, stateDir);
      second.step('2027-01-10T07:10');
      await second.advance(HOUR);
      assert.deepEqual([levels(first), levels(second)], ['10', '']);
      await second.advance(24 * HOUR);
      assert.equal(levels(second), '10');
    }
  });

  it('fire once when the clock steps from the day before to just past their time', async () => {
    const board = await startAt('2027-01-09T06:17', morning);
    board.step('2027-01-10T07:10');
    await board.advance(HOUR);
    assert.equal(levels(board), '10');
  });
});
