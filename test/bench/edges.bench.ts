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

async function bareOnoff(input, output) {
  const script = `
    const { Gpio } = require('onoff');
    const input = new Gpio(${input.number}, 'in', 'both'), output = new Gpio(${output.number}, 'out');
    input.watch((error, level) => output.writeSync(level));
    process.on('SIGUSR2', () => { ${timeWrites('output.writeSync')} });
    console.log('ready');`;
  const child = spawn(process.execPath, ['-e', script], { cwd: ROOT, stdio: ['ignore', 'pipe', 'inherit'] });
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  await once(child.stdout, 'data');
  return { process: child, output: () => printed, stop: () => child.kill() };
}

function daemon(backend, input, output) {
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
  return startBoard({ config });
}

async function latenciesMs({ input, output }, edges) {
  const args = [input.pullFile, output.valueFile, String(edges), String(PAUSE_US)];
  const { stdout } = await promisify(execFile)(tool('latency'), args);
  return stdout
    .trim()
    .split('\n')
    .map((us) => us / 1000);
}

const subjects = [
  { name: 'bare onoff', start: bareOnoff },
  { name: 'pinlane, sysfs', target: 1.25, start: (...wires) => daemon('sysfs', ...wires) },
  { name: 'pinlane, cdev', target: 1.5, start: (...wires) => daemon('cdev', ...wires) },
].map((subject, chip) => ({ ...subject, input: wire(chip, 0), output: wire(chip, 1), samples: [] }));

for (const subject of subjects) {
  subject.program = await subject.start(subject.input, subject.output);
  await latenciesMs(subject, WARM_UP_EDGES);
}
for (let round = 0; round < ROUNDS; round++) {
  for (const subject of subjects) subject.samples.push(...(await latenciesMs(subject, EDGES_A_ROUND)));
}

const percentile = ({ samples }, share) => samples.sort((a, b) => a - b)[Math.floor(samples.length * share)];
for (const subject of subjects) {
  const { name, target, program } = subject;
  program.process.kill('SIGUSR2');
  const [, writes] = await eventually(() => /writes (\d+)/.exec(program.output()), 'the writes', 120_000);
  await program.stop();
  const [median, p99] = [percentile(subject, 0.5), percentile(subject, 0.99)];
  const ratio = median / percentile(subjects[0], 0.5);
  const verdict = target
    ? `; ${ratio.toFixed(2)} times onoff's median, target ${target}: ${ratio <= target ? 'met' : 'MISSED'}`
    : '';
  console.log(
    `${name}: median ${median.toFixed(2)} ms, 99th percentile ${p99.toFixed(2)} ms, ${writes} writes/s${verdict}`,
  );
}
