import type { Host } from '../commands/host.js';
import type { Part } from '../commands/part.js';
import { createRpc } from '../rpc/server.js';
import { lazyPart } from './lazy-part.js';
import type { Settings } from './settings.js';

/** The parts of a real daemon, by name. RPC comes first: its socket shows whether another daemon owns the pins. */
export function createParts(host: Host, { socket, anyPort }: Settings): Map<string, Part> {
  return new Map<string, Part>([['socket', createRpc(host, { socket, anyPort })]]);
}
