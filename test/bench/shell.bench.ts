// The built daemon with every place of its shell taken by badly behaved clients: Simon's timing, and memory.
import { Client } from '../shell/support/client.js';
import { startDaemon } from '../support/daemon.js';
import { comeAndGo, CROWD_CONFIG, firstFlashMs, floods, memoryOf, resetters } from '../system/shell/crowd.js';

const FLASHES = 10;
/** The mean of "status on" and "status off", with their line ends. */
const ANSWER_BYTES = 10.5;
const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

const daemon = await startDaemon({ config: CROWD_CONFIG, nodeArgs: ['--expose-gc'] });
const port = daemon.telnetPort;
const observer = new Client(port);

async function timing(label) {
  const errorsMs = [];
  for (let i = 0; i < FLASHES; i++) errorsMs.push(Math.abs((await firstFlashMs(observer)) - 420));
  errorsMs.sort((a, b) => a - b);
  const [median, worst] = [errorsMs[FLASHES / 2], errorsMs.at(-1)].map((ms) => ms.toFixed(0));
  console.log(`${label}: a 420 ms flash is off by ${median} ms (median), ${worst} ms (worst); target: under 20 ms`);
}

async function memory(label) {
  const { used, resident } = await memoryOf(observer);
  console.log(`${label}: ${megabytes(used)} in use after collection, ${megabytes(resident)} resident`);
}

await memory('one client');
await observer.send('& watch green red\n').sees('in the background');
await timing('one client');

const flooding = floods(port);
const resetting = resetters(port);
await timing('full house');
await memory('full house');
const resets = resetting.reduce((sum, { count }) => sum + count(), 0);
console.log(
  `meanwhile: ${Math.round(flooding[0].received() / ANSWER_BYTES)} commands answered in the flood, ${resets} resets`,
);
await Promise.all([...flooding, ...resetting].map(({ stop }) => stop()));

await comeAndGo(port, 1000);
await memory('before 10,000 connections');
await comeAndGo(port, 10_000);
await memory('after 10,000 connections');
await daemon.stop();
