// The part of the daemon that follows [mqtt]. Neither start nor reload ever waits for the broker.
import { CommandError } from '../commands/command.js';
import type { Host } from '../commands/host.js';
import type { Change, Part } from '../commands/part.js';
import type { Config } from '../config/types.js';
import { MAX_PACKET_BYTES } from './broker/dial.js';
import { readLogin, type Login } from './broker/login.js';
import { complaints } from './complaints.js';
import { Membership } from './membership.js';
import { NameHistory } from './name-history.js';
import { RemoteCommands } from './remote-commands.js';
import { newRunId } from './run-id.js';
import type { Board } from './session.js';
import { samePlace, type Place } from './topics.js';

/** Loading the `mqtt` package holds up the thread, so the daemon gets to report ready first. */
const HEAD_START_MS = 200;

export function createMqtt(host: Host): Part {
  return new Bridge(host);
}

class Bridge implements Part {
  private readonly board: Board;
  private membership: Membership | undefined;
  /** Former memberships have said goodbye. */
  private left: Promise<unknown> = Promise.resolve();
  private waitMs = HEAD_START_MS;

  constructor(private readonly host: Host) {
    const complain = complaints(host.logs.logger('mqtt'), host.scheduler);
    const run = newRunId();
    const history = new NameHistory(host.stateDir, run, complain);
    this.board = { host, run, history, complain, commands: new RemoteCommands(host, complain) };
  }

  get address(): string | undefined {
    return this.membership?.login.shownUrl;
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

  private join(login: Login, place: Place): void {
    const present = this.membership;
    const moved = present !== undefined && !samePlace(present.place, place);
    if (present && !moved && JSON.stringify(present.login) === JSON.stringify(login)) {
      return present.session?.followConfig();
    }
    this.leave({ erase: moved });
    const membership = (this.membership = new Membership(this.board, login, place));
    const { waitMs } = this;
    this.waitMs = 0;
    void this.left.then(() => membership.stay(waitMs));
    this.host.publish = (topic, payload, retain) => publish(membership, topic, payload, retain);
  }

  private leave(options: { erase: boolean }): void {
    this.left = Promise.all([this.left, this.membership?.leave(options)]).then(() => {});
    this.membership = undefined;
    this.host.publish = undefined;
  }
}

function publish(membership: Membership, topic: string, payload: string, retain: boolean): void {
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
  if (membership.session?.publish(topic, payload, retain)) return;
  const { login, problem = '' } = membership;
  throw new CommandError(`Nothing was sent: the board is not online at ${login.shownUrl}. ${problem}`.trim(), 'failed');
}
