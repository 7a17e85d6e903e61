import { enterRawMode } from '../../hw/keys.js';
import { openTerminal } from '../terminal/terminal.js';
import type { Daemon } from './daemon.js';
import type { ProcessLog } from './process-log.js';

const STDIN = 0;

/** Puts the game on the daemon's own terminal, in place of the log. Gives the function that restores it. */
export function openTerminalSession({ core, parts }: Daemon, output: ProcessLog, quit: () => void): () => void {
  const leaveRawMode = enterRawMode();
  output.muted = true;
  const terminal = openTerminal(core, {
    quit,
    keys(listener) {
      const attachment = core.devices.feed.attachKeys(
        STDIN,
        (key) => (key === 'ctrl-c' ? quit() : listener(key)),
        quit,
      );
      return () => void attachment.detach();
    },
    addresses: {
      get shell() {
        return parts.get('shell')?.address;
      },
      get web() {
        return parts.get('panel')?.address;
      },
    },
  });
  return () => {
    terminal.close();
    leaveRawMode();
    output.muted = false;
  };
}
