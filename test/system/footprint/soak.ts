// Wears the built daemon with edges, connections and reloads, and reads what it holds afterwards.
import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { connect } from '../../../src/rpc/client/client.js';
import { startDaemon } from '../../support/daemon.js';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';
import { comeAndGo, CROWD_CONFIG } from '../shell/crowd.js';

const EDGES_A_CALL = 1000;

const script = (edition) => `// edition ${edition}
  let tools;
  export default function* (given) {
    tools = given;
    given.devices.events.connect(() => {});
    for (;;) yield* given.within(50, given.devices.input('meter').events.wait('change'));
  }
  export function* pump(edges) {
    const inputs = [tools.devices.input('meter'), tools.devices.button('bell')];
    for (let i = 0; i < edges; i++) {
      inputs[i % 2].set(i % 4 < 2);
      yield* tools.yieldNow();
    }
  }
  export function heapBytes() {
    gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  }`;

/** Each edition has a device and a rule of its own. */
const config = (edition) => `mode = "idle"\n${CROWD_CONFIG}
  [inputs.meter]
  [buttons.bell]
  debounce = 0
  [outputs.relay]
  [leds.lamp${edition}]
  [[rules]]
  when = "meter.change"
  do = ["toggle relay"]
  [[rules]]
  name = "chime${edition}"
  when = "bell.press"
  do = ["pulse lamp${edition} 1ms"]
  [scripts.soak]
  file = "soak.mjs"`;

export async function startSoak(nodeArgs = []) {
  const stateDir = scratchFolder();
  const scriptFile = path.join(stateDir, 'soak.mjs');
  let edition = 0;
  writeFileSync(scriptFile, script(edition));
  const daemon = await startDaemon({ config: config(edition), stateDir, nodeArgs: ['--expose-gc', ...nodeArgs] });
  const client = await connect({ socket: daemon.socket, timeoutMs: 120_000 });
  const stats = async () => (await client.run('stats')).data;
  const count = (folder) => readdirSync(`/proc/${daemon.process.pid}/${folder}`).length;

  /** Every tenth file is broken; the others change the devices, the rules and the script. */
  async function reload() {
    const broken = ++edition % 10 === 5;
    writeFileSync(daemon.configFile, broken ? '[leds.' : config(edition));
    writeFileSync(scriptFile, script(edition));
    await (broken ? assert.rejects(client.run('reload'), /pinlane\.toml:1/) : client.run('reload'));
  }

  return {
    async wear({ edges, connections, reloads }) {
      const before = (await stats()).edges;
      for (let sent = 0; sent < edges; sent += EDGES_A_CALL) await client.call('soak.pump', [EDGES_A_CALL]);
      assert.equal((await stats()).edges - before, edges);
      await comeAndGo(daemon.telnetPort, connections);
      for (let i = 0; i < reloads; i++) await reload();
    },
    /** Waits for the last connections to be cleared away. One that never is fails here. */
    async holdings() {
      await eventually(async () => !/shell|telnet/.test((await client.run('ps')).text), 'the sessions to end');
      await client.call('soak.heapBytes', []);
      const heapBytes = await client.call('soak.heapBytes', []);
      const { tasks, rssBytes } = await stats();
      return { heapBytes, rssBytes, descriptors: count('fd'), threads: count('task'), tasks };
    },
    async stop() {
      client.close();
      await daemon.stop();
    },
  };
}
