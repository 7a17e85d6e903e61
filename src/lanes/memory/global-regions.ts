// The regions that every thread of the process has from its start. Their pages cost nothing until they are used.
import type { Region } from './region.js';

export interface GlobalRegions {
  readonly globalTable: Region;
  readonly residents: Region;
}

let regions: GlobalRegions | undefined;

export function globalRegions(): GlobalRegions {
  return (regions ??= {
    globalTable: { id: -1, memory: new SharedArrayBuffer(16 * 1024 * 1024) },
    residents: { id: -2, memory: new SharedArrayBuffer(1024 * 1024) },
  });
}

export function adoptGlobalRegions(parents: GlobalRegions): void {
  regions = parents;
}
