import { existsSync } from 'node:fs';
import { SERVICE_CONFIG } from '../access/locations.js';
import { ConfigError } from '../toml/config-error.js';
import { errorMessage } from '../text/error-message.js';
import { printable } from '../text/printable.js';

const FAILURE = 1;
/** EX_CONFIG. The unit does not restart after it. */
export const BAD_CONFIG = 78;

function report(error: unknown): number {
  for (const line of errorMessage(error).split('\n')) console.error(printable(line));
  if (!(error instanceof ConfigError)) return FAILURE;
  if (error.file === SERVICE_CONFIG && !existsSync(SERVICE_CONFIG)) {
    console.error('There is no ./pinlane.toml either. Name a config with --config FILE, or try "pinlane demo".');
  }
  return BAD_CONFIG;
}

/** Whatever a script has left running must not keep the process, but what was printed must get out. */
function exit(status: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
}

/** Runs a command as the whole of this process: prints its error, if any, and exits with its status. */
export function runAndExit(command: () => Promise<number>): void {
  // A reader that has gone, such as `head`, is no reason to crash.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  void command().catch(report).then(exit);
}
