import assert from 'node:assert/strict';
import { checkCron, CronJob } from '../../src/actors/cron.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { virtualScheduler } from '../support/virtual-scheduler.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

function cronFrom(start, expression, timeZone = 'UTC') {
  const { scheduler } = virtualScheduler();
  let offsetMs = Date.parse(start);
  const wallClock = () => offsetMs + scheduler.now();
  const job = new CronJob(scheduler, expression, { timeZone, wallClock });
  const fired = [];
  job.due.connect(() => fired.push(new Date(wallClock()).toISOString().slice(5, 16)));
  return { job, fired, pass: (ms) => scheduler.runFor(ms), jump: (ms) => (offsetMs += ms) };
}

describe('CronJob', () => {
  it('fires at its times', async () => {
    const { job, fired, pass } = cronFrom('2026-01-02T06:00:30Z', '0 7 * * mon-fri');
    await pass(74 * HOUR);
    assert.deepEqual([fired, job.next], [['01-02T07:00', '01-05T07:00'], new Date('2026-01-06T07:00Z')]);
  });

  it('fires once on the day that skips its time, and once on the day that repeats it', async () => {
    const spring = cronFrom('2026-03-28T12:00Z', '30 2 * * *', 'Europe/Paris');
    const autumn = cronFrom('2026-10-24T12:00Z', '30 2 * * *', 'Europe/Paris');
    await spring.pass(48 * HOUR);
    await autumn.pass(48 * HOUR);
    assert.deepEqual(
      [spring.fired, autumn.fired],
      [
        ['03-29T01:00', '03-30T00:30'],
        ['10-25T00:30', '10-26T01:30'],
      ],
    );
  });

  it('fires once for what a small jump ahead skips', async () => {
    const { fired, pass, jump } = cronFrom('2026-01-01T06:01Z', '*/10 * * * *');
    await pass(MINUTE);
    jump(HOUR);
    await pass(9 * MINUTE);
    assert.deepEqual(fired, ['01-01T07:03', '01-01T07:10']);
  });

  for (const days of [365, -365]) {
    it(`owes nothing for a jump of ${days} days, and goes on by the new time`, async () => {
      const { fired, pass, jump } = cronFrom('2026-01-01T06:59Z', '0 7 * * *');
      await pass(5 * HOUR);
      jump(days * 24 * HOUR);
      await pass(24 * HOUR);
      assert.deepEqual(fired, ['01-01T07:00', '01-02T07:00']);
    });
  }

  it('after a small jump back, does not repeat a fixed time but keeps an interval going', async () => {
    const jobs = ['0 7 * * *', '*/30 * * * *'].map((expression) => cronFrom('2026-01-01T06:59Z', expression));
    for (const { pass, jump } of jobs) {
      await pass(10 * MINUTE);
      jump(-HOUR);
      await pass(HOUR);
    }
    assert.deepEqual(
      jobs.map(({ fired }) => fired),
      [['01-01T07:00'], ['01-01T07:00', '01-01T06:30', '01-01T07:00']],
    );
  });

  it('drops the times that pass during a pause', async () => {
    const { job, fired, pass } = cronFrom('2026-01-01T06:30Z', '@hourly');
    await pass(MINUTE);
    job.pause();
    await pass(HOUR);
    job.resume();
    await pass(HOUR);
    assert.deepEqual(fired, ['01-01T08:00']);
  });

  it('follows a virtual clock by default', async () => {
    const { scheduler, trace, note } = virtualScheduler();
    new CronJob(scheduler, '* * * * * *').due.connect(note);
    await scheduler.runFor(5000);
    assert.equal(trace.length, 5);
  });

  it('says what is wrong with an expression', () => {
    assert.equal(checkCron('*/5 * * * *'), undefined);
    assert.match(checkCron('* * *'), /needs 5 or 6 fields, but has 3/);
    assert.match(checkCron('61 * * * *'), /minute: 61/);
    assert.match(checkCron('0 0 30 2 *'), /never comes/);
    assert.match(checkCron('0 7 * * *', 'Mars/Base'), /no time zone "Mars\/Base"/);
    assert.throws(() => new CronJob(new Scheduler(), 'daily'), /"daily" is not a cron expression/);
  });
});
