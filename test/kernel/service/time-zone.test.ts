import assert from 'node:assert/strict';
import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { eventually } from '../../support/eventually.js';
import { startBoard } from '../support/board.js';

describe("a change of the system's time zone", () => {
  const [ZONE, BEFORE] = ['/etc/localtime', '/etc/localtime.before'];
  const setZone = (name) => (rmSync(ZONE, { force: true }), symlinkSync(`/usr/share/zoneinfo/${name}`, ZONE));
  before(() => existsSync(ZONE) && renameSync(ZONE, BEFORE));
  after(() => (existsSync(BEFORE) ? renameSync(BEFORE, ZONE) : rmSync(ZONE)));

  it('is taken by a reload, also for a cron rule that stays the same', async () => {
    setZone('UTC');
    const hoursInTokyo = [9, 10].map((ahead) => (new Date().getUTCHours() + ahead) % 24);
    const config = `[outputs.lamp]\n[[rules]]\ncron = "* * ${hoursInTokyo} * * *"\ndo = ["set lamp on"]`;
    const board = await startBoard({ config });
    try {
      const isOn = async () => (await board.client.get('lamp')).value === 1;
      setZone('Asia/Tokyo');
      assert.equal(await isOn(), false);
      await board.client.run('reload');
      await eventually(isOn);
    } finally {
      await board.stop();
    }
  });
});
