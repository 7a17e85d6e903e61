import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defaultConfigFile, defaultSocket, defaultStateDir, userStateDir } from '../../access/locations.js';
import type { Config } from '../../config/types.js';
import { Daemon } from '../../daemon/daemon.js';
import { endsWithin } from '../../daemon/deadline.js';
import { ProcessLog } from '../../daemon/process-log.js';
import type { Settings } from '../../daemon/settings.js';
import { countStart, forgetFailedStarts } from '../../daemon/systemd/start-backoff.js';
import { Scheduler } from '../../sched/index.js';
import { formatDuration } from '../../text/duration.js';

export type RunOptions = Partial<Settings> & { readonly terminal?: boolean };

function usesKeys({ simon, devices }: Config): boolean {
  return simon !== undefined || devices.some((device) => device.key !== undefined);
}

/** A job in the background has a terminal too, but would be stopped for touching it. */
function ownsTerminal(): boolean {
  if (!process.stdout.isTTY || !process.stdin.isTTY) return false;
  try {
    const [, , group, , , foregroundGroup] = readFileSync('/proc/self/stat', 'utf8').replace(/.*\) /s, '').split(' ');
    return group === foregroundGroup || foregroundGroup === '-1';
  } catch {
    return true;
  }
}

/** `run` on the simulator with the packaged config, which nothing on the computer can get in the way of. */
export function demo(options: RunOptions): Promise<number> {
  const config = fileURLToPath(new URL('../config/sim.toml', import.meta.url));
  return run({ config, stateDir: userStateDir(), ...options, sim: true, anyPort: true });
}

/** Runs the daemon until a signal or its terminal ends it. */
export async function run(options: RunOptions): Promise<number> {
  const settings: Settings = {
    sim: false,
    anyPort: false,
    ...options,
    config: options.config ?? defaultConfigFile(),
    stateDir: options.stateDir ?? defaultStateDir(),
    socket: options.socket ?? defaultSocket(),
  };
  const scheduler = new Scheduler();
  const output = new ProcessLog(scheduler);
  const log = output.logs.logger('daemon');
  let closeTerminal: (() => void) | undefined;
  let quit!: (status: number) => void;
  const ended = new Promise<number>((resolve) => (quit = resolve));
  const stop = (): void => {
    forgetFailedStarts();
    quit(0);
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);

  const waitMs = countStart();
  if (waitMs > 0) {
    log.warn(`The last start failed, so this one waits ${formatDuration(waitMs)}. "systemctl restart" tries at once.`);
    if (await endsWithin(waitMs, ended)) return 0;
  }
  const daemon = await Daemon.create(settings, scheduler, output.logs);

  // From a terminal, a hang-up means that it has gone.
  process.on('SIGHUP', () => (closeTerminal ? quit(0) : void daemon.reload().catch(() => {})));
  process.on('unhandledRejection', (error) => output.report('A promise failed and nothing awaited it', error));
  process.on('uncaughtException', (error) => {
    quit(1);
    closeTerminal?.();
    output.report('Stopping after an error outside any task', error);
  });
  // If a script calls process.exit(), this still writes the safe levels: that part does not wait.
  process.on('exit', () => void daemon.core.devices.close());

  void scheduler.runForever();
  try {
    // A signal does not wait for the start, which may be waiting for udev or a script.
    if ((await Promise.race([ended, daemon.start()])) === undefined) {
      forgetFailedStarts();
      if (options.terminal !== false && usesKeys(daemon.core.config) && ownsTerminal()) {
        const { openTerminalSession } = await import('../../daemon/terminal-session.js');
        closeTerminal = openTerminalSession(daemon, output, () => quit(0));
      }
    }
    const status = await ended;
    closeTerminal?.();
    await daemon.stop();
    log.info('stopped');
    return status;
  } finally {
    await daemon.stop();
  }
}
