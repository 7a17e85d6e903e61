// Twenty simulated boards in a ring on one Mosquitto: the time from an edge on one board's button to the write of the
// next one's LED, against a bare publish and subscribe in a ring of twenty plain clients. All share this process,
// and so one clock.
import { setTimeout as delay } from 'node:timers/promises';
import mqtt from 'mqtt';
import { createRules } from '../../src/commands/rules.js';
import { createMqtt } from '../../src/mqtt/bridge.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';
import { rig } from '../support/rig.js';
import { startMosquitto } from '../system/mqtt/mosquitto.js';

const BOARDS = 20;
const WARM_UP_LAPS = 40;
const LAPS = 100;
const FLOOD_PRESSES = 1000;
const TARGET = 1.5;

const broker = await startMosquitto();
const before = (i) => (i + BOARDS - 1) % BOARDS;
const ring = (make) => Promise.all(Array.from({ length: BOARDS }, (_, i) => make(i)));
let arrived = () => {};
let toggles = 0;

const boards = await ring(async (i) => {
  const toml = `
    [buttons.bell]
    debounce = 0
    [leds.lamp]
    [[rules]]
    when = "b${before(i)}/bell.press"
    do = ["toggle lamp"]
    [mqtt]
    url = "${broker.url}"
    name = "b${i}"`;
  const parts = (host) => [createMqtt(host), createRules(host)];
  const board = await rig(toml, { realTime: true, stateDir: scratchFolder(), parts });
  await eventually(() => board.logged().some((line) => line.startsWith('Online')));
  board.simulator.onWrite(() => {
    arrived(performance.now());
    toggles++;
  });
  return board;
});

const clients = await ring(async (i) => {
  const client = await mqtt.connectAsync(broker.url, { protocolVersion: 5 });
  client.stream.setNoDelay(true);
  await client.subscribeAsync(`bare/b${before(i)}/bell/event`);
  return client.on('message', () => arrived(performance.now()));
});

/** The pause lets what the last one set off die down. */
async function timeUs(act) {
  await delay(2);
  const arrival = new Promise((resolve) => (arrived = resolve));
  const startMs = performance.now();
  act();
  return ((await arrival) - startMs) * 1000;
}

const [bare, ours] = [[], []];
for (let lap = -WARM_UP_LAPS; lap < LAPS; lap++) {
  for (let i = 0; i < BOARDS; i++) {
    const bareUs = await timeUs(() => clients[i].publish(`bare/b${i}/bell/event`, '{"event_type":"press","value":1}'));
    const oursUs = await timeUs(() => boards[i].simulator.drive('bell', 1));
    boards[i].simulator.drive('bell', 0);
    if (lap < 0) continue;
    bare.push(bareUs);
    ours.push(oursUs);
  }
}

const quantile = (values, q) => values.sort((a, b) => a - b)[Math.floor(q * values.length)];
const figures = (values) =>
  `median ${quantile(values, 0.5).toFixed(0)} us, p99 ${quantile(values, 0.99).toFixed(0)} us`;
const ratio = quantile(ours, 0.5) / quantile(bare, 0.5);
console.log(`bare publish to subscriber: ${figures(bare)}`);
console.log(`press to remote LED:        ${figures(ours)}`);
console.log(`ratio of medians: ${ratio.toFixed(2)} (target: ${TARGET} at most, ${ratio <= TARGET ? 'met' : 'MISSED'})`);

toggles = 0;
const floodStartMs = performance.now();
for (let press = 0; press < FLOOD_PRESSES; press++) {
  for (const { simulator } of boards) for (const level of [1, 0]) simulator.drive('bell', level);
  await delay(1);
}
const pressed = BOARDS * FLOOD_PRESSES;
await eventually(() => toggles >= pressed, 'the last press', 10_000).catch(() => {});
const rate = (1000 * pressed) / (performance.now() - floodStartMs);
console.log(
  `all pressing at once: ${pressed} presses at ${rate.toFixed(0)} a second, ${pressed - toggles} lost (target: 0)`,
);
if (toggles !== pressed) process.exitCode = 1;

await Promise.all([...boards.map((board) => board.close()), ...clients.map((client) => client.endAsync())]);
await broker.stop();
