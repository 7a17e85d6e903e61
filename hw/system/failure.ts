import { errorCode, errorMessage } from '../../src/text/error-message.js';
import { HardwareError } from '../driver.js';

export const SIM_HINT = 'To run without the hardware, add --sim.';

/** Turns what a system call threw into what a user can act on. */
export function failure(where: string, cause: unknown): HardwareError {
  if (cause instanceof HardwareError) return cause;
  const code = errorCode(cause);
  if (code === 'ENODEV' || code === 'ENOENT') {
    return new HardwareError(`${where} has vanished. Check that it is plugged in and its driver is loaded.`, { cause });
  }
  const fix =
    code === 'EROFS'
      ? 'Make /sys writable: under systemd, turn ProtectKernelTunables off.'
      : "See the kernel's log (dmesg) and `pinlane doctor`.";
  return new HardwareError(`${where} cannot be used (${errorMessage(cause)}). ${fix}`, { cause });
}

/** `action`, throwing nothing but `HardwareError`s. */
export function explained<A, R>(where: string, action: (argument: A) => R): (argument: A) => R {
  return (argument) => {
    try {
      return action(argument);
    } catch (error) {
      throw failure(where, error);
    }
  };
}

/** What `step` gives, or `undefined` if it throws. On a vanished device every step fails, and must not stop the next. */
export function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/** Gives what `setUp` gives. If that throws, `undo` runs first: a device is opened again and again until it works. */
export function undoOnFailure<T>(undo: () => void, setUp: () => T): T {
  try {
    return setUp();
  } catch (error) {
    attempt(undo);
    throw error;
  }
}
