// What an event costs with 10 rules and with 1,000, and what a call over the control socket and `ctl` cost.
import { spawnSync } from 'node:child_process';
import { connect } from 'pinlane/client';
import { simulate } from 'pinlane/scripts';
import { startDaemon } from '../support/daemon.js';
import { BIN } from '../support/paths.js';

const EDGES = 20_000;
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

async function timeMs(count, work) {
  const startMs = performance.now();
  for (let i = 0; i < count; i++) await work(i);
  return (performance.now() - startMs) / count;
}

/** Each rule has an input of its own, and the edges come on one of them. */
function boardWith(rules) {
  const entry = (_, i) => `[inputs.i${i}]\n[[rules]]\nwhen = "i${i}.change"\ndo = ["toggle relay"]\n`;
  return simulate({ config: '[outputs.relay]\n' + Array.from({ length: rules }, entry).join('') });
}

const boards = [await boardWith(10), await boardWith(1000)];
const rounds = [[], []];
for (let round = 0; round < 9; round++) {
  for (const [i, board] of boards.entries())
    rounds[i].push(await timeMs(EDGES, (edge) => board.drive('i5', edge % 2 === 0)));
}
for (const board of boards) {
  if (board.history('relay').length < EDGES) throw new Error('The rule did not run.');
  await board.close();
}
const [few, many] = rounds.map((times) => 1000 * median(times));
console.log(`edge to output, 10 rules:    ${few.toFixed(1)} µs`);
console.log(`edge to output, 1,000 rules: ${many.toFixed(1)} µs, ${(many / few).toFixed(2)} times (target: no more)`);

const daemon = await startDaemon({ config: '[outputs.relay]' });
const client = await connect({ socket: daemon.socket });
await timeMs(2000, () => client.toggle('relay'));
console.log(
  `RPC round trip of a toggle:  ${(1000 * (await timeMs(5000, () => client.toggle('relay')))).toFixed(0)} µs`,
);
client.close();

const programs = [
  ['-e', '0'],
  [BIN, 'ctl', '--socket', daemon.socket, 'get', 'relay'],
];
const starts = [[], []];
for (let round = 0; round < 21; round++) {
  for (const [i, args] of programs.entries())
    starts[i].push(await timeMs(1, () => spawnSync(process.execPath, args, { env: {} })));
}
const [bare, ctl] = starts.map(median);
console.log(
  `pinlane ctl get:             ${ctl.toFixed(0)} ms, ${(ctl / bare).toFixed(2)} times node -e 0 (${bare.toFixed(0)} ms)`,
);
await daemon.stop();
