// The installed package on the board twin, beside a bare Node.js: time to ready, memory, and SIGKILL to safe.
// All take turns, and a ratio is taken within its round, so that a change in the host's load touches all alike.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { installerOf, packed } from '../board/support/game.js';
import { run, shell, systemctl } from '../kernel/support/service.js';
import { wire } from '../kernel/support/wires.js';
import { ROOT, scratchFolder } from '../support/paths.js';
import { measureStart, median, timeBareNode, WAITING } from './start-up.js';

const ROUNDS = process.argv[2] ?? '7';

if (!process.env.TWIN_BOOT) {
  const command = ['--exec', 'node', 'build/test/bench/board.bench.js', ROUNDS];
  process.exit(spawnSync('test/board/run', command, { cwd: ROOT, stdio: 'inherit' }).status ?? 1);
}

const SIMON = readFileSync('config/beaglebone.toml', 'utf8');
// P9_12 and P9_15. Both are on sysfs, where a line stays driven after its program is killed.
const [relay, bareRelay] = [wire(0, 28), wire(0, 16)];
const show = (unit, name) => run('systemctl', 'show', '--value', '--property', name, unit);

async function install() {
  const addon = 'node_modules/epoll/build';
  cpSync(addon, `${packed('current')}/${addon}`, { recursive: true });
  writeFileSync('/tmp/relay.toml', `${SIMON}\n[outputs.relay]\npin = "P9_12"\n`);
  await run(installerOf('current'), '--config', '/tmp/relay.toml');
  await systemctl('stop');

  // The least that Node.js can do under the same unit: it waits, and after a kill a second one writes one file.
  bareRelay.export({ direction: 'low' });
  const unit = readFileSync('/etc/systemd/system/pinlane.service', 'utf8')
    .replace('Type=notify', 'Type=exec')
    .replace(/^WatchdogSec=.*/m, '')
    .replace(/^ExecStart=.*/m, `ExecStart=/usr/bin/node -e '${WAITING[1].replace('ready', 'ready\\\\n')}'`)
    .replace(/^ExecStopPost=.*/m, `ExecStopPost=/usr/bin/node -e 'fs.writeFileSync("${bareRelay.folder}/value", "0")'`);
  writeFileSync('/etc/systemd/system/bare.service', unit);
  await run('systemctl', 'daemon-reload');
}

function daemon(label, backend) {
  const folder = scratchFolder();
  writeFileSync(`${folder}/pinlane.toml`, `backend = "${backend}"\n${SIMON}`);
  const places = ['--config', `${folder}/pinlane.toml`, '--state-dir', folder, '--socket', `${folder}/control.sock`];
  return { label, args: ['/opt/pinlane/dist/pinlane.js', 'run', ...places], timesMs: [], sizesMb: [] };
}

/** udev works on after each export and unexport, on the same core. */
const settle = () => run('udevadm', 'settle');

/** Starts a unit, and times its "ready" line. systemd's own "active" comes earlier, before the pins are in use. */
async function timeStart(unit) {
  const journal = spawn('journalctl', ['--follow', '--lines', '1', '--output', 'cat']);
  await once(journal.stdout, 'data');
  const ready = new Promise((resolve) =>
    journal.stdout.on('data', (text) => /\bready[:\n]/.test(text) && resolve(process.hrtime.bigint())),
  );
  await run('systemctl', 'start', unit);
  const readyUs = Number(await ready) / 1000;
  journal.kill();
  return (readyUs - Number(await show(unit, 'InactiveExitTimestampMonotonic'))) / 1000;
}

/** Kills a unit's program, and times the fall of its wire. */
async function timeKill(unit, output) {
  const pid = Number(await show(unit, 'MainPID'));
  await settle();
  if (output.level() !== 1) throw new Error(`the relay of ${unit} is not on`);
  const pause = new Int32Array(new SharedArrayBuffer(4));
  const began = performance.now();
  process.kill(pid, 'SIGKILL');
  while (output.level() === 1) Atomics.wait(pause, 0, 0, 50);
  const tookMs = performance.now() - began;
  await run('systemctl', 'stop', unit);
  await run('systemctl', 'reset-failed');
  await settle();
  return tookMs;
}

const waiting = { args: WAITING, timesMs: [], sizesMb: [] };
const daemons = [daemon('default back ends', 'auto'), daemon('sysfs', 'sysfs'), daemon('character device', 'cdev')];
const [bareMs, serviceMs, safeMs, bareSafeMs] = [[], [], [], []];

await install();
for (let round = 0; round < Number(ROUNDS); round++) {
  await settle();
  const before = await timeBareNode();
  await measureStart(waiting);
  for (const each of daemons) await measureStart(each).then(settle);
  const between = await timeBareNode();

  serviceMs.push(await timeStart('pinlane'));
  await shell('set relay on');
  safeMs.push(await timeKill('pinlane', relay));

  await timeStart('bare');
  writeFileSync(`${bareRelay.folder}/value`, '1');
  bareSafeMs.push(await timeKill('bare', bareRelay));
  bareMs.push(median([before, between, await timeBareNode()]));
}

function spread(values, digits) {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)];
  return `${middle.toFixed(digits)} (${least.toFixed(digits)} to ${most.toFixed(digits)})`;
}
const times = (timesMs, baseMs = bareMs) => timesMs.map((ms, round) => ms / baseMs[round]);
const timing = (timesMs) => `${spread(timesMs, 0)} ms, ${spread(times(timesMs), 2)} times bare`;

console.log(`Median (least to most) of ${ROUNDS} rounds, Node.js ${process.version}`);
console.log(`node -e 0: ${spread(bareMs, 0)} ms; waiting: ${spread(waiting.sizesMb, 1)} MB`);
for (const { label, timesMs, sizesMb } of daemons) {
  const moreMb = sizesMb.map((mb) => mb - median(waiting.sizesMb));
  console.log(`ready, ${label}: ${timing(timesMs)} (target: 2.5); ${spread(moreMb, 1)} MB more`);
}
console.log(`ready, default back ends, under the unit: ${timing(serviceMs)}`);
console.log(`SIGKILL to safe: ${timing(safeMs)} (target: 2)`);
console.log(`SIGKILL to a one-line Node.js under the same unit: ${timing(bareSafeMs)}`);
console.log(`SIGKILL to safe is ${spread(times(safeMs, bareSafeMs), 2)} times that`);
