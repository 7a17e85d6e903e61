import { HardwareError } from '../driver.js';
import { listFolder, tryReadAttribute } from '../system/attributes.js';
import { attempt } from '../system/failure.js';
import { lineInfo, withChip } from './cdev-calls.js';
import { exportedFolder } from './exported.js';
import type { Line } from './line.js';

/** The error for `EBUSY`, naming the holder as closely as the kernel and our permissions allow. */
export function lineIsHeld(root: string, line: Line, cause: unknown): HardwareError {
  const consumer = attempt(() => withChip(line.chip.node, (fd) => lineInfo(fd, line.offset).consumer)) ?? '';
  const adopt = 'To use it as it is, set backend = "auto" and remove any `pull` and `drive`';
  if (consumer === 'sysfs') {
    const fix = `${adopt}. To free it, run \`echo ${line.number} > /sys/class/gpio/unexport\`.`;
    return new HardwareError(`${line.where} is held by sysfs: something has exported it. ${fix}`, { cause });
  }
  // `unexport` refuses a line that the kernel has exported itself.
  if (exportedFolder(root, line)) {
    return new HardwareError(
      `${line.where} was exported to sysfs at boot, as ${JSON.stringify(consumer)}, by the device tree. ${adopt}. ` +
        'To free it on a BeagleBone, remove enable_uboot_cape_universal=1 from /boot/uEnv.txt and reboot.',
      { cause },
    );
  }
  const holder = consumer ? JSON.stringify(consumer) : 'another program or a kernel driver';
  const process = holdingProcess(line);
  const fix = process ? 'Stop that program' : 'Stop that program or free the pin in the device tree';
  return new HardwareError(`${line.where} is held by ${holder}${process ?? ''}. ${fix}, or use another pin.`, {
    cause,
  });
}

/** Newer kernels list the lines behind each descriptor, for programs that use version 2 of the ABI. */
function holdingProcess({ chip, offset }: Line): string | undefined {
  for (const pid of listFolder('/proc', /^\d+$/)) {
    for (const fd of listFolder(`/proc/${pid}/fdinfo`)) {
      const facts = tryReadAttribute(`/proc/${pid}/fdinfo/${fd}`)?.split('\n');
      if (facts?.includes(`gpio-chip:\t${chip.name}`) && facts.includes(`gpio-line:\t${offset}`)) {
        return ` (process ${pid}, ${JSON.stringify(tryReadAttribute(`/proc/${pid}/comm`) ?? '?')})`;
      }
    }
  }
  return undefined;
}
