import type { Host } from '../commands/host.js';
import type { Part } from '../commands/part.js';
import { createRpc } from '../rpc/server.js';
import { createShell } from '../shell/shell.js';
import { lazyPart } from './lazy-part.js';
import type { Settings } from './settings.js';

/** What scripts and the shell's JavaScript get of the library. */
export const library = (): Promise<typeof import('./library.js')> => import('./library.js');

/** The parts of a real daemon, by name. */
export function createParts(host: Host, { socket, anyPort }: Settings): Map<string, Part> {
  const panel = lazyPart(
    ({ web }) => web,
    async () => (await import('../web/web.js')).createWeb(host, { anyPort }),
  );
  const mqtt = lazyPart(
    (config) => config.mqtt,
    async () => (await import('../mqtt/bridge.js')).createMqtt(host),
  );
  const rules = lazyPart(
    (config) => config.rules.length,
    async () => (await import('../rules/rules.js')).createRules(host),
  );
  const scripts = lazyPart(
    (config) => config.scripts.length,
    async () => (await import('../scripts/scripts.js')).createScripts(host, { library }),
  );
  return new Map(
    Object.entries({
      socket: createRpc(host, { socket, anyPort }),
      shell: createShell(host, { anyPort, library }),
      panel,
      mqtt,
      rules,
      scripts,
    }),
  );
}
