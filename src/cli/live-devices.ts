import type { Snapshot } from '../devices/device.js';
import { dialSocket } from '../rpc/client/dial.js';
import { Link } from '../rpc/client/link.js';

const PATIENCE_MS = 5000;

/** What the running daemon says of its devices. Undefined if none answers, which is no fault. */
export async function liveDevices(socket: string | undefined): Promise<Snapshot[] | undefined> {
  let link: Link | undefined;
  try {
    link = new Link(await dialSocket(socket, PATIENCE_MS), 'the daemon');
    const reply = await link.request('run', { words: ['list'] }, { timeoutMs: PATIENCE_MS });
    return (reply as { data: Snapshot[] }).data;
  } catch {
    return undefined;
  } finally {
    link?.drop('done');
  }
}
