import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { detectBoard } from '../../../hw/boards/detect.js';
import { boardById, boardForModel, BOARDS } from '../../../hw/boards/profiles.js';
import { scratchFolder } from '../../support/paths.js';

describe('board profiles', () => {
  it('are chosen by the model, and never for a look-alike', () => {
    const models = {
      'TI OMAP3 BeagleBoard': 'beagleboard',
      'TI OMAP3 BeagleBoard xM': 'beagleboard-xm',
      'TI AM335x BeagleBone Black': 'beaglebone',
      'TI AM335x BeagleBone Green': 'beaglebone',
      'TI AM335x BeagleBone Green Wireless': 'beaglebone-green-wireless',
      'TI AM335x BeagleBone Black Wireless': 'beaglebone',
      'TI AM335x PocketBeagle': 'pocketbeagle',
      'Raspberry Pi 5 Model B Rev 1.0': 'raspberrypi',
      'TI AM335x BeagleBone Blue': 'generic',
      'BeagleBoard.org BeagleBone AI': 'generic',
      'BeagleBoard.org PocketBeagle2': 'generic',
    };
    for (const [model, id] of Object.entries(models)) assert.equal(boardForModel(model).id, id, model);
  });

  it('are detected from the device tree, unless one is named', () => {
    const root = scratchFolder();
    assert.equal(detectBoard('auto', root).id, 'generic');
    mkdirSync(path.join(root, 'proc/device-tree'), { recursive: true });
    writeFileSync(path.join(root, 'proc/device-tree/model'), 'TI AM335x PocketBeagle\0');
    assert.equal(detectBoard('auto', root).id, 'pocketbeagle');
    assert.equal(detectBoard('raspberrypi', root).id, 'raspberrypi');
  });

  it('account for every pin of their headers once', () => {
    const sizes = {
      beagleboard: 28,
      'beagleboard-xm': 28,
      beaglebone: 92,
      'beaglebone-green-wireless': 92,
      pocketbeagle: 72,
      raspberrypi: 40,
    };
    for (const { id, pins, otherPins } of BOARDS) {
      const names = [...pins.map(({ name }) => name), ...Object.keys(otherPins)];
      assert.deepEqual([names.length, new Set(names).size], [sizes[id] ?? 0, sizes[id] ?? 0], id);
      assert.equal(new Set(pins.map(({ gpio }) => gpio)).size, pins.length, id);
    }
  });

  it('reserve what a stock BeagleBone Black uses', () => {
    const count = (owner) => boardById('beaglebone').pins.filter((pin) => pin.reserved?.owner.endsWith(owner)).length;
    assert.deepEqual(['eMMC', 'HDMI', 'audio', 'capes'].map(count), [10, 20, 4, 2]);
  });
});
