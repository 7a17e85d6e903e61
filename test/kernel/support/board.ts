import { connect } from '../../../src/rpc/client/client.js';
import { startDaemon } from '../../support/daemon.js';

/** `toml({ 'outputs.relay': { pin: 'gpiochip0:1' } })` is an idle config with those tables. */
export function toml(tables) {
  const pairs = (table) => Object.entries(table).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return ['mode = "idle"', ...Object.entries(tables).flatMap(([name, table]) => [`[${name}]`, ...pairs(table)])].join(
    '\n',
  );
}

/** Starts the daemon on the lab's pins, with a `client`: each `pinlane ctl` would cost seconds here. */
export async function startBoard(options) {
  const daemon = await startDaemon({ sim: false, readyWithinMs: 150_000, ...options });
  const client = await connect({ socket: daemon.socket, timeoutMs: 60_000 });
  void daemon.exited.then(() => client.close());
  return { ...daemon, client };
}

/** The names of a device's events from now on, in a list that grows. */
export async function record({ client }, device) {
  const stream = await client.subscribe({ devices: [device] });
  const events = [];
  const collect = async () => {
    for await (const { event } of stream) events.push(event);
  };
  // It ends with the daemon.
  collect().catch(() => {});
  return events;
}
