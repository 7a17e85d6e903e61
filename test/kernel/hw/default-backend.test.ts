import assert from 'node:assert/strict';
import { eventually } from '../../support/eventually.js';
import { record, startBoard, toml } from '../support/board.js';
import { stallable, whileBusy, WITHOUT_ADDON } from '../support/stall.js';
import { resetWires, wire } from '../support/wires.js';

for (const addon of [true, false]) {
  describe(`default settings, ${addon ? 'with' : 'without'} onoff's addon`, () => {
    const [bell, meter, relay, door, lamp] = [10, 11, 12, 13, 14].map((line) => wire(0, line));
    let board;
    const get = (name) => board.client.get(name);

    before(async () => {
      for (const line of [door, lamp]) line.export();
      board = await startBoard({
        config: toml({
          'buttons.bell': { pin: bell.pin },
          'inputs.meter': { pin: meter.pin },
          'inputs.door': { pin: door.pin },
          'outputs.relay': { pin: relay.pin },
          'outputs.lamp': { pin: lamp.pin },
        }),
        nodeArgs: [...stallable(200), ...(addon ? [] : WITHOUT_ADDON)],
      });
    });

    after(async () => {
      await board?.stop();
      resetWires(bell, meter, relay, door, lamp);
    });

    it('put free inputs on the character device, and outputs on sysfs where onoff works', async () => {
      const devices = await Promise.all(['bell', 'meter', 'relay'].map(get));
      assert.deepEqual(
        devices.map(({ backend }) => backend),
        ['cdev', 'cdev', addon ? 'sysfs' : 'cdev'],
      );
    });

    it('count ten of ten presses of 30 ms, each inside a stall of 200 ms', async () => {
      const events = await record(board, 'bell');
      const count = (name) => events.filter((event) => event === name).length;
      for (let press = 1; press <= 10; press++) {
        await whileBusy(board, () => bell.pulse(2, 30_000));
        await eventually(() => count('release') === press, `release ${press}`);
      }
      assert.deepEqual([count('press'), (await get('bell')).lost], [10, 0]);
    });

    it('count 1,000 of 1,000 pulses that are 1 ms apart', async () => {
      await meter.pulse(2000, 500);
      await eventually(async () => (await get('meter')).count >= 1000).catch(() => {});
      const { count, lost } = await get('meter');
      assert.deepEqual({ count, lost }, { count: 1000, lost: 0 });
    });

    it('use the lines that another has exported', async () => {
      door.drive(1);
      await eventually(async () => (await get('door')).value === 1);
      await board.client.set('lamp', true);
      const { backend, note } = await get('door');
      assert.deepEqual([backend, lamp.level()], ['sysfs', 1]);
      assert.match(note, addon ? /exported already/ : /^polled .*addon is not built.*npm rebuild epoll/);
    });
  });
}
