// The part of the daemon that follows [mqtt]. Neither start nor reload ever waits for the broker.
import type { Config } from '../config/types.js';
import type { DaemonContext } from '../context/daemon-context.js';
import type { Change, Part } from '../context/part.js';
import { CommandError } from '../text/command-error.js';
import { MAX_PACKET_BYTES } from './broker/dial.js';
import { readLogin, type Login } from './broker/login.js';
import { RemoteCommands } from './inbound/remote-commands.js';
import { NameHistory } from './presence/name-history.js';
import { Reconnector } from './presence/reconnector.js';
import { newRunId } from './presence/run-id.js';
import type { BridgeContext } from './session.js';
import { throttledWarnings } from './throttled-warnings.js';
import { samePlace, type BoardAddress } from './topics.js';

/** Loading the `mqtt` package holds up the thread, so the daemon gets to report ready first. */
const HEAD_START_MS = 200;

export class Bridge implements Part {
  private readonly board: BridgeContext;
  private reconnector: Reconnector | undefined;
  /** Former memberships have said goodbye. */
  private left: Promise<unknown> = Promise.resolve();
  private waitMs = HEAD_START_MS;

  constructor(private readonly daemon: DaemonContext) {
    const warn = throttledWarnings(daemon.logs.logger('mqtt'), daemon.scheduler);
    const run = newRunId();
    const history = new NameHistory(daemon.stateDir, run, warn);
    this.board = { daemon, run, history, warn, commands: new RemoteCommands(daemon, warn) };
  }

  get address(): string | undefined {
    return this.reconnector?.login.shownUrl;
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- a refusal must be a rejection
  async prepare({ mqtt, file }: Config): Promise<Change> {
    if (!mqtt) return { commit: () => this.leave({ erase: false }), abort() {} };
    const login = readLogin(mqtt, file);
    return { commit: () => this.join(login, { prefix: mqtt.prefix, name: mqtt.name }), abort() {} };
  }

  async close(): Promise<void> {
    this.leave({ erase: false });
    await Promise.all([this.left, this.board.commands.close(), this.board.history.saved]);
  }

  private join(login: Login, place: BoardAddress): void {
    const present = this.reconnector;
    const moved = present !== undefined && !samePlace(present.place, place);
    if (present && !moved && JSON.stringify(present.login) === JSON.stringify(login)) {
      return present.session?.followConfig();
    }
    this.leave({ erase: moved });
    const reconnector = (this.reconnector = new Reconnector(this.board, login, place));
    const { waitMs } = this;
    this.waitMs = 0;
    void this.left.then(() => reconnector.stay(waitMs));
    this.daemon.publish = (topic, payload, retain) => publish(reconnector, topic, payload, retain);
  }

  private leave(options: { erase: boolean }): void {
    this.left = Promise.all([this.left, this.reconnector?.leave(options)]).then(() => {});
    this.reconnector = undefined;
    this.daemon.publish = undefined;
  }
}

function publish(reconnector: Reconnector, topic: string, payload: string, retain: boolean): void {
  // A broker answers any of these by closing the connection.
  if (
    !/^[^$+#\p{Cc}\p{Cs}\p{NChar}][^+#\p{Cc}\p{Cs}\p{NChar}]{0,1023}$/u.test(topic) ||
    topic.split('/').length > 200
  ) {
    const rule = 'A topic has up to 1024 printable characters in up to 200 levels, no + or #, and no $ at its start.';
    throw new CommandError(`Nothing was sent. ${rule}`);
  }
  if (Buffer.byteLength(payload) > MAX_PACKET_BYTES) {
    throw new CommandError(`Nothing was sent. A payload may be ${MAX_PACKET_BYTES / 1024} KiB at most.`);
  }
  if (reconnector.session?.publish(topic, payload, retain)) return;
  const { login, problem = '' } = reconnector;
  throw new CommandError(`Nothing was sent: the board is not online at ${login.shownUrl}. ${problem}`.trim(), 'failed');
}
