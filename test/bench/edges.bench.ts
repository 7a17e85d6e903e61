// Edge to output, and writes a second, for the daemon's two back ends beside a bare onoff script, in one boot of the
// kernel lab. The three take turns, so that a change in the host's load touches all alike.
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { startBoard, toml } from '../kernel/support/board.js';
import { tool, wire } from '../kernel/support/wires.js';
import { eventually } from '../support/eventually.js';
import { ROOT, scratchFolder } from '../support/paths.js';

if (!process.env.KERNEL_LAB) {
  const command = ['--exec', 'node', fileURLToPath(import.meta.url)];
  process.exit(spawnSync(`${ROOT}/test/kernel/run`, command, { stdio: 'inherit' }).status ?? 1);
}

const WARM_UP_EDGES = 600;
const ROUNDS = 10;
const EDGES_A_ROUND = 60;
const PAUSE_US = 3000;
const WRITES = 5000;

/** Source text that times `write(level)` and prints the rate. */
const timeWrites = (write) => `
  let best = 0;
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    for (let n = 1; n <= ${WRITES}; n++) ${write}(n % 2);
    best = Math.max(best, ${WRITES} / (performance.now() - start) * 1000);
  }
  console.log('writes ' + best);`;

async function bareOnoff({ input, output, env }) {
  const script = `
    const { Gpio } = require('onoff');
    const input = new Gpio(${input.number}, 'in', 'both'), output = new Gpio(${output.number}, 'out');
    input.watch((error, level) => output.writeSync(level));
    process.on('SIGUSR2', () => { ${timeWrites('output.writeSync')} });
    console.log('ready');`;
  const child = spawn(process.execPath, ['-e', script], { cwd: ROOT, env, stdio: ['ignore', 'pipe', 'inherit'] });
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  await once(child.stdout, 'data');
  return { process: child, output: () => printed, stop: () => child.kill() };
}

function daemon(backend, { input, output, env }) {
  const script = `${scratchFolder()}/writes.mjs`;
  writeFileSync(
    script,
    `export default function* ({ devices }) {
      const output = devices.output('out');
      process.on('SIGUSR2', () => { ${timeWrites('output.set')} });
    }`,
  );
  const config = toml({
    'inputs.in': { pin: input.pin, backend },
    'outputs.out': { pin: output.pin, backend },
    '[rules]': { when: 'in.change', do: ['toggle out'] },
    'scripts.writes': { file: script },
  });
  return startBoard({ config, env });
}

/** For each edge: the milliseconds until the write, and until the program slept again. */
async function timeEdges({ input, output, env }, edges) {
  const args = [input.pullFile, output.valueFile, env.STAMP_FILE, String(edges), String(PAUSE_US)];
  const { stdout } = await promisify(execFile)(tool('latency'), args);
  const lines = stdout.trim().split('\n');
  return lines.map((line) => line.split(' ').map((us) => us / 1000));
}

const subjects = [
  { name: 'bare onoff', start: bareOnoff },
  { name: 'pinlane, sysfs', target: 1.25, start: (subject) => daemon('sysfs', subject) },
  { name: 'pinlane, cdev', target: 1.5, start: (subject) => daemon('cdev', subject) },
].map((subject, chip) => {
  const env = { ...process.env, LD_PRELOAD: tool('stamp'), STAMP_FILE: `${scratchFolder()}/stamp` };
  writeFileSync(env.STAMP_FILE, Buffer.alloc(16));
  return { ...subject, env, input: wire(chip, 0), output: wire(chip, 1), samples: [] };
});

for (const subject of subjects) {
  subject.program = await subject.start(subject);
  console.error(`Warming up ${subject.name}.`);
  await timeEdges(subject, WARM_UP_EDGES);
}
for (let round = 0; round < ROUNDS; round++) {
  for (const subject of subjects) subject.samples.push(...(await timeEdges(subject, EDGES_A_ROUND)));
}

function percentile({ samples }, share, column = 0) {
  return samples.map((sample) => sample[column]).sort((a, b) => a - b)[Math.floor(samples.length * share)];
}

for (const subject of subjects) {
  const { name, target } = subject;
  const [median, p99, asleep] = [[0.5], [0.99], [0.5, 1]].map((which) => percentile(subject, ...which).toFixed(2));
  const ratio = percentile(subject, 0.5) / percentile(subjects[0], 0.5);
  console.log(`${name}: edge to output ${median} ms (median), ${p99} ms (99th percentile); asleep after ${asleep} ms`);
  if (target) console.log(`  ${ratio.toFixed(2)} times onoff; target ${target}: ${ratio <= target ? 'met' : 'MISSED'}`);
}
for (const { name, program } of subjects) {
  program.process.kill('SIGUSR2');
  const [, writes] = await eventually(() => /writes (\d+)/.exec(program.output()), 'the writes', 120_000);
  await program.stop();
  console.log(`${name}: ${writes} writes a second`);
}
