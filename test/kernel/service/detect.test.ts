import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { CONFIG, installer, run, shell, soon, systemctl } from '../support/service.js';
import { addChip } from '../support/wires.js';

describe('the installer, on a clean system', function () {
  this.timeout(300_000);
  afterEach(() => installer('--uninstall', '--purge'));

  it("starts the game on a Raspberry Pi's pins, and at boot", async () => {
    const chip = addChip('pinctrl-bcm2711', { lines: 58 });
    await run('mount', '-t', 'tmpfs', 'firmware', '/sys/firmware');
    try {
      mkdirSync('/sys/firmware/devicetree/base', { recursive: true });
      writeFileSync('/sys/firmware/devicetree/base/model', 'Raspberry Pi 4 Model B Rev 1.4\0');
      assert.match(await installer(), /Using the config "raspberrypi"/);
      assert.match(readFileSync(CONFIG, 'utf8'), /board = "raspberrypi"/);
      assert.equal(await systemctl('is-enabled'), 'enabled');
      await soon(() => chip.wire(17).level() === 1, 'the green LED to light');
      chip.wire(5).drive(0);
      await soon(
        async () => !/attract/.test(await run('/usr/local/bin/pinlane', 'ctl', '--json', 'simon', 'status')),
        'a game',
      );
      await systemctl('stop');
    } finally {
      await run('umount', '/sys/firmware');
      chip.remove();
    }
  });

  it('starts the game on virtual pads where it does not know the board', async () => {
    assert.match(await installer(), /Using the config "unwired"/);
    assert.match(await shell('mode simon\nlist'), /green +led +\w+ +virtual/);
  });
});
