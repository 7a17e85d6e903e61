// The devices as a script gets them. It remembers which were taken, since a reload may replace those.
import { kindAccessors, type Devices, type KindAccessors } from '../devices/devices.js';
import type { AnyDevice } from '../devices/kinds/index.js';

/** The devices of the config, by name. The forms that name a kind throw, with a suggestion, if there is none. */
export type ScriptDevices = Pick<Devices, 'all' | 'find' | 'get' | 'events'> & KindAccessors;

/** @internal */
export class DeviceUse {
  readonly devices: ScriptDevices;
  /** What each name gave. A name that gave nothing counts too: a script that failed on it can now work. */
  private readonly taken = new Map<string, readonly unknown[]>();
  private countOfAll: number | undefined;

  constructor(private readonly real: Devices) {
    const note = (name: string): string => {
      if (!this.taken.has(name) && this.taken.size < MAX_NAMES) this.taken.set(name, objectsOf(real.find(name)));
      return name;
    };
    this.devices = {
      events: real.events,
      all: () => {
        this.countOfAll = real.all().map(({ name }) => note(name)).length;
        return real.all();
      },
      find: (name) => real.find(note(name)),
      get: (name, kinds) => real.get(note(name), kinds),
      ...kindAccessors((name, kinds) => real.get(note(name), kinds)),
    };
  }

  /** Whether the script would now get other devices than it did. */
  get outdated(): boolean {
    if (this.countOfAll !== undefined && this.countOfAll !== this.real.all().length) return true;
    return [...this.taken].some(([name, before]) => {
      const now = objectsOf(this.real.find(name));
      return now.length !== before.length || now.some((device, index) => device !== before[index]);
    });
  }
}

/** Far more than any config has devices. It bounds a script that looks up names from outside. */
const MAX_NAMES = 10_000;

function objectsOf(device: AnyDevice | undefined): readonly unknown[] {
  return [device, ...(device?.members ?? [])];
}
