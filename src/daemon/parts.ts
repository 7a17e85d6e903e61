import type { DaemonContext } from '../context/daemon-context.js';
import type { Part } from '../context/part.js';
import { createRpc } from '../rpc/server/server.js';
import { createShell } from '../shell/shell.js';
import { lazyPart } from './lazy-part.js';
import type { Settings } from './settings.js';

/** What scripts and the shell's JavaScript get of the library. */
export const library = (): Promise<typeof import('./scripting/library.js')> => import('./scripting/library.js');

/** The parts of a real daemon, by name. */
export function createParts(daemon: DaemonContext, { socket, anyPort }: Settings): Map<string, Part> {
  const panel = lazyPart(
    ({ web }) => web,
    async () => (await import('../web/web.js')).createWeb(daemon, { anyPort }),
  );
  const mqtt = lazyPart(
    (config) => config.mqtt,
    async () => (await import('../mqtt/bridge.js')).createMqtt(daemon),
  );
  const rules = lazyPart(
    (config) => config.rules.length,
    async () => (await import('../rules/rules.js')).createRules(daemon),
  );
  const scripts = lazyPart(
    (config) => config.scripts.length,
    async () => (await import('../scripts/scripts.js')).createScripts(daemon, { library }),
  );
  return new Map(
    Object.entries({
      socket: createRpc(daemon, { socket, anyPort }),
      shell: createShell(daemon, { anyPort, library }),
      panel,
      mqtt,
      rules,
      scripts,
    }),
  );
}
