import { boardById } from '../../../hw/boards/profiles.js';
import { openLinuxHardware } from '../../../hw/linux.js';
import { scratchFolder } from '../../support/paths.js';

/** The lab's own hardware, in this process. */
export function labHardware(options = {}) {
  const defaults = { board: boardById('generic'), now: () => performance.now(), stateDir: scratchFolder() };
  return openLinuxHardware({ ...defaults, ...options });
}
