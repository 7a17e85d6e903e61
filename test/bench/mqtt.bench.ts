// Twenty simulated boards, a process each, in a ring on one Mosquitto: the time from an edge on one board's button to
// the write of the next one's LED, against a bare publish and subscribe between the same two processes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';
import { startMosquitto } from '../system/mqtt/mosquitto.js';

const BOARDS = 20;
const BURSTS = 5;
const BURST = 200;
const LAPS = 30;
const TARGET = 1.5;

const answer = async (board) => (await once(board, 'message'))[0];
const ask = (board, order) => board.send(order) && answer(board);

const broker = await startMosquitto();
const boards = Array.from({ length: BOARDS }, (_, i) =>
  fork(new URL('./mqtt-board.js', import.meta.url), [
    broker.url,
    scratchFolder(),
    `b${i}`,
    `b${(i + BOARDS - 1) % BOARDS}`,
  ]),
);
await Promise.all(boards.map(answer));

// All press at once, which also warms up both paths.
const toggles = async () => (await Promise.all(boards.map((board) => ask(board, 'toggles')))).reduce((a, b) => a + b);
const floodStartMs = performance.now();
const pressed = BOARDS * BURSTS * BURST;
for (let burst = 1; burst <= BURSTS; burst++) {
  for (let press = 0; press < BURST; press++) for (const board of boards) board.send('both');
  await eventually(async () => (await toggles()) >= BOARDS * burst * BURST, 'a burst', 5000).catch(() => {});
}
const rate = (1000 * pressed) / (performance.now() - floodStartMs);
const lost = pressed - (await toggles());
console.log(`all pressing at once: ${pressed} presses at ${rate.toFixed(0)} a second, ${lost} lost (target: 0)`);
if (lost !== 0) process.exitCode = 1;

await delay(1000);
await Promise.all(boards.map((board) => ask(board, 'time')));
const times = { bare: [], press: [] };
for (let lap = 0; lap < LAPS; lap++) {
  for (const [order, taken] of Object.entries(times)) {
    for (const [i, board] of boards.entries()) {
      board.send(order);
      const arrivedUs = await answer(boards[(i + 1) % BOARDS]);
      taken.push(arrivedUs - (await ask(board, 'release')));
      await delay(3);
    }
  }
}

const quantile = (values, q) => values.sort((a, b) => a - b)[Math.floor(q * values.length)];
const figures = (values) =>
  `median ${quantile(values, 0.5).toFixed(0)} us, p99 ${quantile(values, 0.99).toFixed(0)} us`;
const ratio = quantile(times.press, 0.5) / quantile(times.bare, 0.5);
console.log(`bare publish to subscriber: ${figures(times.bare)}`);
console.log(`press to remote LED:        ${figures(times.press)}`);
console.log(`ratio of medians: ${ratio.toFixed(2)} (target: ${TARGET} at most, ${ratio <= TARGET ? 'met' : 'MISSED'})`);

for (const board of boards) board.disconnect();
await broker.stop();
