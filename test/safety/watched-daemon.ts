// `node watched-daemon.js FOLDER`: the daemon on the simulator, with each write to a wire added to FOLDER/wires.
import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { Simulator } from '../../hw/simulator.js';
import { run } from '../../src/cli/commands/run.js';

const [stateDir] = process.argv.slice(2);
const inFolder = (name) => path.join(stateDir, name);
const { openOutput } = Simulator.prototype;
const watched = new WeakSet();
Simulator.prototype.openOutput = function (...args) {
  if (!watched.has(this)) this.onWrite((name, value) => appendFileSync(inFolder('wires'), `${name} ${value}\n`));
  watched.add(this);
  return openOutput.apply(this, args);
};
const options = { config: inFolder('pinlane.toml'), socket: inFolder('socket'), telnet: 'off', terminal: false };
process.exit(await run({ ...options, stateDir, sim: true }));
