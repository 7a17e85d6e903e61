import type { Socket } from 'node:net';
import { Listener } from '../access/listener.js';
import type { Host } from '../commands/host.js';
import type { Part } from '../commands/part.js';
import { errorMessage } from '../text/error-message.js';
import { Lobby } from './lobby.js';
import type { Site } from './site.js';

export interface WebOptions {
  /** Takes a free port when the configured one is busy. */
  readonly anyPort?: boolean;
}

const urlOf = (address: string | undefined): string | undefined => address && `http://${address}/`;

/** The panel and `/metrics`. Until the first connection it is a bound port and nothing more. */
export function createWeb(host: Host, { anyPort }: WebOptions = {}): Part {
  const log = host.logs.logger('web');
  const lobby = new Lobby();
  let site: Promise<Site> | undefined;

  async function serve(socket: Socket): Promise<void> {
    lobby.enter(socket);
    try {
      site ??= import('./site.js').then(({ Site }) => new Site(host, lobby, log));
      const loaded = await site;
      if (!socket.destroyed) loaded.serve(socket);
    } catch (error) {
      site = undefined;
      socket.destroy();
      log.error(`Cannot load the panel: ${errorMessage(error)}. If pinlane was upgraded, restart it.`);
    }
  }

  async function dismissAll(): Promise<void> {
    lobby.clear();
    (await site?.catch(() => undefined))?.rest();
  }

  const listener = new Listener({
    section: 'web',
    log,
    stateDir: host.stateDir,
    anyPort,
    onConnection: (socket) => void serve(socket),
    onError: (error) => log.error(error.message),
  });

  return {
    get address(): string | undefined {
      return urlOf(listener.address);
    },
    async prepare(config) {
      const change = await listener.prepare(config.web?.listen);
      return {
        address: urlOf(change.address),
        abort: () => change.abort(),
        commit(): void {
          change.commit();
          if (!config.web) void dismissAll();
        },
      };
    },
    async close() {
      await listener.close();
      await dismissAll();
    },
  };
}
