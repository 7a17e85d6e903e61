// The regions that every thread of the process has from its start. Their pages cost nothing until they are used.
import type { Region } from './identity.js';

export interface Commons {
  readonly globalTable: Region;
  readonly residents: Region;
}

let commons: Commons | undefined;

export function sharedCommons(): Commons {
  return (commons ??= {
    globalTable: { id: -1, memory: new SharedArrayBuffer(16 * 1024 * 1024) },
    residents: { id: -2, memory: new SharedArrayBuffer(1024 * 1024) },
  });
}

export function adoptCommons(parents: Commons): void {
  commons = parents;
}
