// Clients that behave as badly as a broken script can, for the load test and the benchmark.
import { once } from 'node:events';
import { connect } from 'node:net';
import { pipeInto } from '../../shell/support/client.js';

function open(port) {
  return connect({ host: '127.0.0.1', port }).on('error', () => {});
}

/** Writes `data` over and over, as fast as it is taken. `received()` counts what came back. */
function flood(port, data, { reading = true } = {}) {
  const socket = open(port);
  const block = Buffer.concat(Array(Math.ceil(65_536 / data.length)).fill(Buffer.from(data)));
  let received = 0;
  const fill = () => !socket.destroyed && socket.write(block, () => setImmediate(fill));
  if (reading) socket.on('data', (chunk) => (received += chunk.length));
  fill();
  return { socket, received: () => received, stop: () => socket.destroy() };
}

/** Connects, sends `line`, and resets at the first byte of the answer, which it gives. */
async function reset(port, line) {
  const socket = open(port);
  socket.write(line);
  const answer = await new Promise((resolve) => socket.once('data', resolve).once('close', () => resolve('')));
  if (!socket.destroyed) await once(socket.resetAndDestroy(), 'close').catch(() => {});
  return String(answer);
}

function keepResetting(port, line) {
  let [count, stopped] = [0, false];
  const done = (async () => {
    while (!stopped) if (!(await reset(port, line)).includes('is full')) count++;
  })();
  return { count: () => count, stop: () => ((stopped = true), done) };
}

/** Makes `count` connections, four at a time, that end in every way there is. */
export async function comeAndGo(port, count) {
  const leaveHooks = '= devices.events.connect(() => {}); setInterval(() => {}, 1e6)\n';
  for (let made = 0; made < count; made += 4) {
    await Promise.all([
      pipeInto(port, made % 40 === 0 ? leaveHooks : 'get green\n'),
      reset(port, '& watch\nsleep 1h\n'),
      pipeInto(port, 'GET / HTTP/1.1\r\n\r\n'),
      pipeInto(port, ''),
    ]);
  }
}

/** The floods of a full house: commands, bytes that never make a line, and a client that never reads. */
export function floods(port) {
  const noise = Array.from({ length: 9973 }, (_, i) => 0x80 + ((i * i) % 0x6b));
  return [flood(port, 'toggle status\n'), flood(port, noise), flood(port, '& watch\nhelp\n', { reading: false })];
}

export function resetters(port) {
  return ['help\n', '& watch\nsleep 1h\n', '= 1\n', 'ps\n'].map((line) => keepResetting(port, line));
}

/** The heap and the buffers of a daemon that runs with --expose-gc, in bytes, asked through a connected client. */
export async function memoryOf(client) {
  client.bytes = Buffer.alloc(0);
  client.send('= gc(); m = process.memoryUsage(); `bytes ${m.heapUsed + m.arrayBuffers} ${m.rss}.`\n');
  const [, used, resident] = await client.sees(/bytes (\d+) (\d+)\./);
  return { used: Number(used), resident: Number(resident) };
}

/** Starts a game, and gives for how long its first pad was lit, by the daemon's clock. Simon's rule is 420 ms. */
export async function firstFlashMs(watcher) {
  watcher.bytes = Buffer.alloc(0);
  watcher.send('simon start\n');
  const [, on, , off] = await watcher.sees(
    /showing: round 1[^]*?\n([\d.]+) (\w+) change 1\n[^]*?([\d.]+) \2 change 0\n/,
  );
  return 1000 * (off - on);
}

export const CROWD_CONFIG = `
[leds.green]
[leds.red]
[leds.status]
[buttons.green_button]
[buttons.red_button]
[simon]
pads = [{ led = "green", button = "green_button" }, { led = "red", button = "red_button" }]
[shell]
eval = true
max_clients = 8
`;
