// One board to a name. Boards fresh from one image share a host name, and both would obey a message meant for one.
import type { BrokerConnection, Message } from '../broker/connection.js';
import type { Warn } from '../throttled-warnings.js';
import { readInfo, type BoardInfo } from './info.js';
import { boardTopic, ONLINE, type BoardAddress } from '../topics.js';

/** How long a board that seems online gets to show that it is. After a power cut, it is this one's former self. */
export const PROBE_MS = 2000;

export interface Holder {
  /** Another board asks whether the name is in use; publishing `info` says that it is. */
  showPresence(): void;
  /** Something else has written over this board's topics; `leftovers` tells what it has left there. */
  repair(leftovers?: BoardInfo): void;
}

export class NameClaim {
  private holder: Holder | undefined;
  private seemsOnline = false;
  private previous: BoardInfo | undefined;
  private lost = false;

  constructor(
    private readonly connection: BrokerConnection,
    private readonly place: BoardAddress,
    private readonly run: string,
    private readonly warn: Warn,
  ) {}

  /** Closes the connection if another board has the name, now or later. Gives the last holder's `info`. */
  async take(holder: Holder): Promise<{ previous: BoardInfo | undefined } | undefined> {
    const { connection, place } = this;
    connection.listen(boardTopic(place, 'status'), (message) => this.onStatus(message));
    connection.listen(boardTopic(place, 'info'), (message) => this.onInfo(message));
    connection.listen(boardTopic(place, 'claim'), (message) => this.onClaim(message));
    await connection.sync();
    if (this.seemsOnline && this.previous && this.previous.run !== this.run) {
      connection.send(boardTopic(place, 'claim'), this.run);
      await connection.pause(PROBE_MS);
      await connection.sync();
    }
    if (this.lost || !connection.open) return undefined;
    this.holder = holder;
    return { previous: this.previous };
  }

  private onStatus({ payload, retained }: Message): void {
    this.seemsOnline = payload === ONLINE;
    // The will of a connection that the broker has only now given up.
    if (!this.seemsOnline && !retained) this.holder?.repair();
  }

  private onInfo({ payload, retained }: Message): void {
    const info = readInfo(payload);
    if (retained) this.previous = info;
    if (!info || info.run === this.run) return;
    // Of two that took the name at the same moment, the earlier run keeps it.
    if (retained || (this.holder && this.run < info.run)) return this.holder?.repair(info);
    this.lost = true;
    this.holder = undefined;
    void this.connection.close(
      `Another board is online as "${this.place.name}". Give this one its own name in [mqtt].`,
    );
  }

  private onClaim({ payload, retained }: Message): void {
    if (!this.holder || retained || payload === this.run) return;
    this.holder.showPresence();
    this.warn(`Another board wants the name "${this.place.name}" too. Give it its own name in [mqtt].`);
  }
}
