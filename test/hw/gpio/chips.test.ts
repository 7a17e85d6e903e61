import assert from 'node:assert/strict';
import { boardById } from '../../../hw/boards/profiles.js';
import { listChips } from '../../../hw/gpio/chips.js';
import { findLine } from '../../../hw/gpio/line.js';
import { folderKernel } from '../folder-kernel.js';

function addChip(kernel, parent, chip, base, label = `gpio-${chip * 32}-${chip * 32 + 31}`) {
  const device = `/sys/devices/platform/ocp/${parent}`;
  kernel.write(`${device}/gpiochip${chip}`, {});
  kernel.link(`/sys/bus/gpio/devices/gpiochip${chip}`, `${device}/gpiochip${chip}`);
  kernel.write(`${device}/gpio/gpiochip${base}`, { base, label, ngpio: 32 });
  kernel.link(`/sys/class/gpio/gpiochip${base}`, `${device}/gpio/gpiochip${base}`);
}

describe('finding GPIO chips', () => {
  const KERNELS = {
    'an old kernel': {
      order: ['44e07000', '4804c000', '481ac000', '481ae000'],
      base: 0,
      expected: ['gpiochip1:28', 60],
    },
    'Linux 5.15': { order: ['4804c000', '481ac000', '481ae000', '44e07000'], base: 0, expected: ['gpiochip0:28', 28] },
    'Linux 6.6': {
      order: ['4804c000', '481ac000', '481ae000', '44e07000'],
      base: 512,
      expected: ['gpiochip0:28', 540],
    },
  };
  for (const [title, { order, base, expected }] of Object.entries(KERNELS)) {
    it(`finds a BeagleBone's P9_12 on ${title}`, async () => {
      const kernel = folderKernel();
      order.forEach((address, chip) => addChip(kernel, `${address}.gpio`, chip, base + 32 * chip));
      const host = { root: kernel.root, board: boardById('beaglebone'), permissionWaitMs: 0 };
      const { where, number } = await findLine(host, { pin: 'P9_12', force: false });
      assert.deepEqual([where, number], expected);
    });
  }

  it('lists chips in the order of their numbers, whatever their bases', () => {
    const kernel = folderKernel();
    addChip(kernel, 'a.gpio', 10, 400);
    addChip(kernel, 'b.gpio', 2, 480);
    const found = listChips({ root: kernel.root }).map(({ name, base }) => `${name}@${base}`);
    assert.deepEqual(found, ['gpiochip2@480', 'gpiochip10@400']);
  });

  it('guesses no base for banks of one device that it cannot tell apart', () => {
    const kernel = folderKernel();
    addChip(kernel, 'a.gpio', 0, 480);
    addChip(kernel, 'a.gpio', 1, 448);
    const bases = listChips({ root: kernel.root }).map(({ base }) => base);
    assert.deepEqual(bases, [undefined, undefined]);
  });
});
