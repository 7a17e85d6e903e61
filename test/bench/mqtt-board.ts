// One board of mqtt.bench.ts, and beside it one plain client. Times are on the machine's monotonic clock.
import mqtt from 'mqtt';
import { Rules } from '../../src/rules/rules.js';
import { Bridge } from '../../src/mqtt/bridge.js';
import { eventually } from '../support/eventually.js';
import { rig } from '../support/rig.js';

const [url, stateDir, name, leader] = process.argv.slice(2);
const nowUs = () => Number(process.hrtime.bigint()) / 1000;
const toml = `
[buttons.bell]
debounce = 0
[leds.lamp]
[[rules]]
when = "${leader}/bell.press"
do = ["toggle lamp"]
[mqtt]
url = "${url}"
name = "${name}"`;

const parts = (host) => [new Bridge(host), new Rules(host)];
const { simulator, logged } = await rig(toml, { realTime: true, stateDir, parts });
await eventually(() => logged().some((line) => line.startsWith('Online')), 'the broker', 60_000);
const client = await mqtt.connectAsync(url, { protocolVersion: 5 });
client.stream.setNoDelay(true);
await client.subscribeAsync(`bare/${leader}/bell/event`);

let timing = false;
let startUs = 0;
let toggles = 0;
const arrived = () => timing && process.send(nowUs());
const publish = () => client.publish(`bare/${name}/bell/event`, '{"event_type":"press","value":1}');
client.on('message', arrived);
simulator.onWrite(() => {
  arrived();
  toggles++;
});

const orders = {
  bare() {
    startUs = nowUs();
    publish();
  },
  press() {
    startUs = nowUs();
    simulator.drive('bell', 1);
  },
  release() {
    simulator.drive('bell', 0);
    process.send(startUs);
  },
  /** One press and one plain message. */
  both() {
    for (const level of [1, 0]) simulator.drive('bell', level);
    publish();
  },
  time: () => process.send((timing = true)),
  toggles: () => process.send(toggles),
};
process.on('message', (order) => orders[order]()).on('disconnect', () => process.exit());
process.send('online');
