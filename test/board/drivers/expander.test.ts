import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { examine } from '../../../src/cli/commands/doctor.js';
import { pinSource } from '../../hw/rig.js';
import { startBoard, toml } from '../../kernel/support/board.js';
import { useLab } from '../../kernel/support/linux.js';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';
import { expander } from '../support/expander.js';

describe('relays on two expanders', () => {
  const lab = useLab();
  let first, second, board;

  beforeEach(() => {
    [first, second] = [0x20, 0x21].map(expander);
    first.plug();
    second.plug();
  });

  afterEach(async () => {
    await board?.stop();
    await lab.hardware.close();
    first.unplug();
    second.unplug();
  });

  it('fail when unplugged, and are driven again on the right chip when those return in the other order', async () => {
    const backends = { pump: 'sysfs', fan: 'cdev' };
    board = await startBoard({
      config: toml({
        'outputs.pump': { pin: first.pin(0), backend: backends.pump, initial: 'on' },
        'outputs.fan': { pin: first.pin(1), backend: backends.fan, initial: 'on' },
      }),
    });
    const both = () => Promise.all(Object.keys(backends).map((name) => board.client.get(name)));
    const [before] = await both();
    first.unplug();
    second.unplug();
    await eventually(async () => (await both()).every(({ fault }) => fault), 'the faults');
    second.plug();
    first.plug();
    await eventually(async () => (await both()).every(({ fault }) => !fault), 'the recovery', 60_000);
    const devices = await both();
    assert.notEqual(devices[0].where, before.where);
    assert.deepEqual(
      [first.driven(0), first.driven(1)],
      devices.map(({ value }) => value),
    );
    assert.deepEqual([second.driven(0), second.driven(1)], [undefined, undefined]);
  });

  for (const backend of ['sysfs', 'cdev']) {
    it(`fail on ${backend} when the chip has lost its power unknown to the kernel, and set it up again`, async () => {
      const source = pinSource(first.pin(0), backend, { safe: 0 });
      first.show(0, 1);
      const relay = await lab.hardware.openOutput('relay', source, 1);
      const seen = lab.record(relay);
      first.reset();
      await eventually(() => seen.faults.length > 0);
      assert.match(seen.faults[0].message, /is not at the level that was written/);
      relay.close();
      await lab.hardware.openOutput('relay', source, 1);
      assert.equal(first.driven(0), 1);
    });

    it(`go on through ${backend} although the chip lost its power while they were off`, async () => {
      const relay = await lab.hardware.openOutput('relay', pinSource(first.pin(0), backend, { safe: 0 }), 0);
      first.reset();
      relay.write(1);
      assert.equal(first.driven(0), 1);
    });
  }

  it("get a warning from doctor if they go by the chip's number", async () => {
    const { info } = await lab.hardware.openOutput('relay', pinSource(second.pin(3), 'sysfs'));
    const stateDir = scratchFolder();
    writeFileSync(`${stateDir}/p.toml`, toml({ 'outputs.relay': { pin: info.where } }));
    const findings = await examine({ config: `${stateDir}/p.toml`, stateDir, socket: `${stateDir}/none` });
    assert.match(findings.at(-1).message, /can change at any boot. Write pin = "0-0021:3"/);
  });
});
