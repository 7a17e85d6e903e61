import { boardById } from '../../../hw/boards/profiles.js';
import { openLinuxHardware } from '../../../hw/linux.js';
import { startFeed, tidy } from '../../hw/rig.js';
import { scratchFolder } from '../../support/paths.js';
import { resetWires } from './wires.js';

/** The lab's own hardware, in this process. */
export function labHardware(options = {}) {
  const defaults = { board: boardById('generic'), now: () => performance.now(), stateDir: scratchFolder() };
  return openLinuxHardware({ ...defaults, ...options });
}

/** Gives each test of a suite `lab.hardware` and a running feed, and leaves no pin exported after it. */
export function useLab(...wires) {
  const lab = {
    /** More hardware on the same state folder, as after a restart. */
    open: async (options) => {
      const now = () => lab.scheduler.now();
      lab.opened.push(tidy(await labHardware({ now, stateDir: lab.stateDir, ...options })));
      return lab.opened.at(-1);
    },
  };
  beforeEach(async () => {
    Object.assign(lab, startFeed(), { stateDir: scratchFolder(), opened: [] });
    lab.hardware = await lab.open();
  });
  afterEach(async () => {
    await lab.stop();
    for (const hardware of lab.opened) await hardware.close();
    resetWires(...wires);
  });
  return lab;
}
