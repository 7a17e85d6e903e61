import path from 'node:path';
import { tryReadAttribute } from '../system/attributes.js';
import type { Board } from './board.js';
import { boardById, boardForModel } from './profiles.js';

// The first is a link to the second, and is hidden from a service with ProcSubset=pid.
const MODEL_FILES = ['proc/device-tree/model', 'sys/firmware/devicetree/base/model'];

/** What the device tree calls this computer. A PC has none. */
export function readModel(root = '/'): string | undefined {
  const model = MODEL_FILES.map((file) => tryReadAttribute(path.join(root, file))).find((text) => text !== undefined);
  return model?.replaceAll('\0', '').trim();
}

/** The board that a config names, or for `auto` the one that this runs on. */
export function detectBoard(configured: string, root = '/'): Board {
  return boardById(configured) ?? boardForModel(readModel(root));
}
