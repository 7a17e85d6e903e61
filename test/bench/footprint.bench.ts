// The built daemon with a Simon config and the shell, beside a bare Node.js: time to ready, and resident memory.
// In the kernel lab it also measures both GPIO back ends: test/kernel/run --exec node build/test/bench/footprint.bench.js
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { ROOT, scratchFolder } from '../support/paths.js';

const IN_LAB = Boolean(process.env.KERNEL_LAB);
const ROUNDS = Number(process.argv[2] ?? (IN_LAB ? 5 : 21));
const MEMORY_ROUNDS = IN_LAB ? 1 : 3;
const SETTLE_MS = 1000;
const COLORS = ['green', 'red', 'yellow', 'blue'];
// Variables such as NODE_EXTRA_CA_CERTS slow every Node.js down, which would flatter the ratio.
const env = { PATH: process.env.PATH };

const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
const residentMb = (pid) => (/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] * 1024) / 1e6;

function simonConfig(backend) {
  const pads = COLORS.map((color) => `{ led = "${color}", button = "${color}_button" }`);
  const devices = COLORS.map(
    (color, i) => `[leds.${color}]\npin = "gpiochip0:${i}"\n[buttons.${color}_button]\npin = "gpiochip0:${8 + i}"\n`,
  );
  const rest = `[simon]\npads = [${pads}]\n[shell]\nlisten = "127.0.0.1:0"\n`;
  return `board = "generic"\nbackend = "${backend}"\nmode = "simon"\n${devices.join('')}${rest}`;
}

/** A copy of the package, as npm leaves it or, `precompiled`, as the installer does. Gives its command. */
function install({ precompiled }) {
  const folder = scratchFolder();
  for (const name of ['package.json', 'dist', 'config'])
    cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true });
  symlinkSync(realpathSync(path.join(ROOT, 'node_modules')), path.join(folder, 'node_modules'));
  if (precompiled) execFileSync(process.execPath, [path.join(folder, 'dist/precompile.entry.js')]);
  return path.join(folder, 'dist/pinlane.js');
}

function daemon(label, bin, backend, flags, targetMb) {
  const folder = scratchFolder();
  const config = path.join(folder, 'pinlane.toml');
  writeFileSync(config, simonConfig(backend));
  const places = ['--config', config, '--state-dir', folder, '--socket', path.join(folder, 'control.sock')];
  return { label, args: [bin, 'run', ...places, ...flags], targetMb, timesMs: [], sizesMb: [] };
}

/** Runs Node.js until it prints "ready". */
async function measure({ args, timesMs, sizesMb }) {
  const began = performance.now();
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => text.includes('ready') && resolve());
    closed.then(() => reject(new Error(`node ${args.join(' ')} ended before it was ready`)));
  });
  timesMs.push(performance.now() - began);
  if (sizesMb.length < MEMORY_ROUNDS) {
    await delay(SETTLE_MS);
    sizesMb.push(residentMb(child.pid));
  }
  child.kill();
  await closed;
}

const [plain, installed] = [install({ precompiled: false }), install({ precompiled: true })];
const daemons = [
  daemon('simulator, not precompiled', plain, 'auto', ['--sim'], 15),
  daemon('simulator', installed, 'auto', ['--sim'], 15),
];
if (IN_LAB)
  daemons.push(daemon('sysfs', installed, 'sysfs', [], 15), daemon('cdev, input lane', installed, 'cdev', [], 25));
// `node -e 0` is gone before its memory can be read. This one waits, and loads nothing to say so.
const waiting = { args: ['-e', 'fs.writeSync(1, "ready"); setInterval(() => {}, 1e9)'], timesMs: [], sizesMb: [] };
const bareTimesMs = [];

// Taking turns spreads the machine's moods evenly.
for (let round = 0; round < ROUNDS; round++) {
  const began = performance.now();
  await once(spawn(process.execPath, ['-e', '0'], { env, stdio: 'ignore' }), 'exit');
  bareTimesMs.push(performance.now() - began);
  if (round < MEMORY_ROUNDS) await measure(waiting);
  for (const each of daemons) await measure(each);
}

const [bareMs, bareMb] = [median(bareTimesMs), median(waiting.sizesMb)];
console.log(`node -e 0 (${process.version}): ${bareMs.toFixed(0)} ms, ${bareMb.toFixed(1)} MB`);
for (const { label, timesMs, sizesMb, targetMb } of daemons) {
  const [ms, mb] = [median(timesMs), median(sizesMb)];
  console.log(
    `${label}: ready in ${ms.toFixed(0)} ms, ${(ms / bareMs).toFixed(2)} times as long (target: 2.5); ` +
      `${(mb - bareMb).toFixed(1)} MB more (target: ${targetMb})`,
  );
}
