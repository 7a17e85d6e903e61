// The names that this board has had, so that it can clear one that was changed while the daemon was off.
import path from 'node:path';
import * as v from 'valibot';
import { VersionedFile } from '../../storage/versioned-file.js';
import { errorMessage } from '../../text/error-message.js';
import type { BrokerConnection } from '../broker/connection.js';
import { boardTopic, isLevel, isPrefix, ONLINE, samePlace, type BoardAddress } from '../topics.js';
import { readInfo, retainedTopics } from './info.js';

const MAX_PLACES = 16;

const LEVEL = v.custom<string>(isLevel);
const HISTORY = v.object({ id: LEVEL, places: v.array(v.object({ prefix: v.custom<string>(isPrefix), name: LEVEL })) });

export class NameHistory {
  readonly id: string;
  /** The last write. It never rejects. */
  saved: Promise<void> = Promise.resolve();
  private places: readonly BoardAddress[];
  private readonly file: VersionedFile<{ id: string; places: readonly BoardAddress[] }>;

  constructor(
    stateDir: string,
    newId: string,
    private readonly warn: (message: string) => void,
  ) {
    this.file = new VersionedFile(path.join(stateDir, 'mqtt.json'), { version: 1, schema: HISTORY }, warn);
    ({ id: this.id, places: this.places } = this.file.load() ?? { id: newId, places: [] });
  }

  /** Notes the present place, and clears what is left at the former ones. */
  async settleAt({ prefix, name }: BoardAddress, connection: BrokerConnection): Promise<void> {
    const here = { prefix, name };
    const former = this.places.filter((place) => !samePlace(place, here));
    this.save([...former, here].slice(-MAX_PLACES));
    if (former.length === 0) return;
    for (const place of former) await this.clear(place, connection);
    await connection.sync();
    if (connection.open) this.save([here]);
  }

  private async clear(place: BoardAddress, connection: BrokerConnection): Promise<void> {
    const [statusTopic, infoTopic] = [boardTopic(place, 'status'), boardTopic(place, 'info')];
    const kept = new Map<string, string>();
    for (const topic of [statusTopic, infoTopic]) connection.listen(topic, ({ payload }) => kept.set(topic, payload));
    await connection.sync();
    for (const topic of [statusTopic, infoTopic]) connection.unlisten(topic);
    const info = readInfo(kept.get(infoTopic) ?? '');
    // Another board has taken the name; or this one's card is a copy, and the original is at work.
    if (info?.id !== this.id || kept.get(statusTopic) === ONLINE) return;
    for (const topic of retainedTopics(place, info)) connection.retain(topic, '');
  }

  private save(places: readonly BoardAddress[]): void {
    if (JSON.stringify(places) === JSON.stringify(this.places)) return;
    this.places = places;
    this.saved = this.file.save({ id: this.id, places }).catch((error: unknown) => {
      this.warn(
        `The board's name was not saved, so a later change may leave its topics behind: ${errorMessage(error)}`,
      );
    });
  }
}
