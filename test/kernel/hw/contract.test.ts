import { keepsTheDriverContract } from '../../hw/contract.js';
import { labFeed, labHardware } from '../support/linux.js';
import { resetWires, wire } from '../support/wires.js';

describe('GPIO in the kernel', () => {
  const lines = { a: wire(1, 3), b: wire(2, 30) };
  const logical = (name, activeLow = false) => ({
    pin: lines[name].pin,
    drive: (level) => lines[name].drive(level ^ activeLow),
    level: () => lines[name].level() ^ activeLow,
  });
  afterEach(() => resetWires(lines.a, lines.b));

  for (const backend of ['sysfs', 'cdev']) {
    keepsTheDriverContract(backend, async () => ({
      rig: await labFeed(),
      hardware: await labHardware(),
      wire: logical,
    }));
  }
});
