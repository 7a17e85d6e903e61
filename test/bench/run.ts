// Runs each `*.bench.ts` here in a process of its own: all of them, or those named on the command line.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const SUFFIX = '.bench.js';
const here = fileURLToPath(new URL('.', import.meta.url));
const known = readdirSync(here)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;

for (const name of wanted) {
  if (!known.includes(name)) {
    console.error(`There is no benchmark "${name}". Choose from: ${known.join(', ')}.`);
    process.exit(2);
  }
  console.log(`\n## ${name}`);
  const { status } = spawnSync(process.execPath, ['--expose-gc', here + name + SUFFIX], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
