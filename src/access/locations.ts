// Where the daemon keeps its files when no flag says otherwise.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

export const SERVICE_CONFIG = '/etc/pinlane/pinlane.toml';
export const SERVICE_STATE_DIR = '/var/lib/pinlane';
const SERVICE_SOCKET = '/run/pinlane/control.sock';

/** A `pinlane.toml` in the current folder, else the service's. */
export function defaultConfigFile(): string {
  return existsSync('pinlane.toml') ? 'pinlane.toml' : SERVICE_CONFIG;
}

/** Root shares the service's folder, so that `sudo pinlane passwd` and `sudo pinlane safe` act on the service. */
export function defaultStateDir(): string {
  return process.getuid?.() === 0 && existsSync(SERVICE_STATE_DIR) ? SERVICE_STATE_DIR : userStateDir();
}

export function userStateDir(): string {
  return path.join(process.env.XDG_STATE_HOME || path.join(homedir(), '.local/state'), 'pinlane');
}

/** The control socket of a daemon started by hand. The unit names its own. */
export function defaultSocket(): string {
  const { PINLANE_SOCKET, XDG_RUNTIME_DIR } = process.env;
  if (PINLANE_SOCKET) return PINLANE_SOCKET;
  return XDG_RUNTIME_DIR ? path.join(XDG_RUNTIME_DIR, 'pinlane.sock') : path.join(userStateDir(), 'control.sock');
}

/** Where a client looks for a daemon, in order. */
export function socketCandidates(): string[] {
  return process.env.PINLANE_SOCKET ? [defaultSocket()] : [defaultSocket(), SERVICE_SOCKET];
}
