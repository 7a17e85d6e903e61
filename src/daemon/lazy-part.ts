import type { Change, Part } from '../context/part.js';
import type { Config } from '../config/types.js';

const NO_CHANGE: Change = { commit() {}, abort() {} };

/** A part whose code is loaded only once a config has its table. */
export function lazyPart(table: keyof Config, load: () => Promise<Part>): Part {
  let part: Part | undefined;
  return {
    async prepare(config) {
      if ([config[table] ?? []].flat().length > 0) part ??= await load();
      return part ? part.prepare(config) : NO_CHANGE;
    },
    close: async () => part?.close(),
    get address() {
      return part?.address;
    },
  };
}
