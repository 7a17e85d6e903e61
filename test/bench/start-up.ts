// Times a start of Node.js, and reads its memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

// Variables such as NODE_EXTRA_CA_CERTS slow every Node.js down, which would flatter the ratio.
const env = { PATH: process.env.PATH };
const SETTLE_MS = 1000;

/** `node -e 0` is gone before its memory can be read. This one waits, and loads nothing to say so. */
export const WAITING = ['-e', 'fs.writeSync(1, "ready"); setInterval(() => {}, 1e9)'];

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

const residentMb = (pid) => (/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] * 1024) / 1e6;

export async function timeBareNode() {
  const began = performance.now();
  await once(spawn(process.execPath, ['-e', '0'], { env, stdio: 'ignore' }), 'exit');
  return performance.now() - began;
}

/** Runs Node.js until it prints "ready". Adds to `timesMs`, and to `sizesMb` until that has `sizes` samples. */
export async function measureStart({ args, timesMs, sizesMb }, sizes = Infinity) {
  const began = performance.now();
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => text.includes('ready') && resolve());
    closed.then(() => reject(new Error(`node ${args.join(' ')} ended before it was ready`)));
  });
  timesMs.push(performance.now() - began);
  if (sizesMb.length < sizes) {
    await delay(SETTLE_MS);
    sizesMb.push(residentMb(child.pid));
  }
  child.kill();
  await closed;
}
