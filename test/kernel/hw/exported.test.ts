// Neither kernel can export a line by itself or under its name. So the chip is real, and a folder plays sysfs.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { folderKernel } from '../../hw/folder-kernel.js';
import { pinSource, tidy } from '../../hw/rig.js';
import { addChip } from '../support/wires.js';

describe('a line that the kernel has exported', () => {
  const PARENT = '/sys/devices/platform/bank.gpio';
  const FILES = { value: 0, direction: 'out', active_low: 0 };
  let chip, kernel, hardware, name;

  beforeEach(async () => {
    chip = addChip('cape', { names: { 1: 'RELAY' }, hogs: { 0: 'P8_11', 1: 'relay' } });
    name = chip.wire(0).pin.split(':')[0];
    kernel = folderKernel();
    symlinkSync('/dev', `${kernel.root}/dev`);
    kernel.write(`${PARENT}/gpio/gpiochip32`, { base: 32, label: 'cape', ngpio: 8 });
    kernel.write(`${PARENT}/${name}/gpio/RELAY`, FILES);
    kernel.write('/sys/class/gpio/gpio32', FILES);
    kernel.link('/sys/class/gpio/gpiochip32', `${PARENT}/gpio/gpiochip32`);
    kernel.link(`/sys/bus/gpio/devices/${name}`, `${PARENT}/${name}`);
    hardware = tidy(await kernel.open());
  });

  afterEach(async () => {
    await hardware.close();
    chip.remove();
  });

  it('is refused on the character device with its cause, and with advice that works', async () => {
    await assert.rejects(
      hardware.openOutput('lamp', pinSource(`${name}:0`, 'auto', { pull: 'up' })),
      /exported to sysfs at boot, as "P8_11".*backend = "auto" and remove any `pull`.*enable_uboot_cape_universal/,
    );
    await hardware.openOutput('lamp', pinSource(`${name}:0`, 'auto'), 1);
    assert.equal(kernel.read('/sys/class/gpio/gpio32/value'), '1');
  });

  it("is found under the line's name", async () => {
    await hardware.openOutput('relay', pinSource(`${name}:1`, 'auto'), 1);
    assert.equal(kernel.read(`${PARENT}/${name}/gpio/RELAY/value`), '1');
  });
});
