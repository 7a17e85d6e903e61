import type { DaemonContext } from '../context/daemon-context.js';
import type { Part } from '../context/part.js';
import { createRpc } from '../rpc/server/server.js';
import { createShell } from '../shell/shell.js';
import { lazyPart } from './lazy-part.js';
import type { Settings } from './settings.js';

/** What scripts and the shell's JavaScript get of the library. */
export const library = (): Promise<typeof import('./scripting/library.js')> => import('./scripting/library.js');

/** What runs the config's own behaviour, in a daemon and in a replay alike. */
export function automationParts(daemon: DaemonContext): { rules: Part; scripts: Part } {
  const rules = async (): Promise<Part> => (await import('../rules/rules.js')).createRules(daemon);
  const scripts = async (): Promise<Part> => (await import('../scripts/scripts.js')).createScripts(daemon, { library });
  return { rules: lazyPart('rules', rules), scripts: lazyPart('scripts', scripts) };
}

/** The parts of a real daemon, by name. */
export function createParts(daemon: DaemonContext, { socket, anyPort }: Settings): Map<string, Part> {
  const parts = {
    socket: createRpc(daemon, { socket, anyPort }),
    shell: createShell(daemon, { anyPort, library }),
    panel: lazyPart('web', async () => (await import('../web/web.js')).createWeb(daemon, { anyPort })),
    mqtt: lazyPart('mqtt', async () => (await import('../mqtt/bridge.js')).createMqtt(daemon)),
    ...automationParts(daemon),
  };
  return new Map(Object.entries(parts));
}
