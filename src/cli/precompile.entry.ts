// The installer runs this. It starts a simulated daemon, stops it, and saves the bytecode that V8 made meanwhile.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Script } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { cacheOf, chunkLoader } from './code-cache.js';

/** The chunks of modules that a simulated daemon has no use for, but the real one has. */
const ON_A_BOARD = /^(linux|sysfs|cdev|led-class|led-state|notifier)-\w+\.js$/;

const compiled = new Map<string, Script>();
const load = chunkLoader(compiled);
const folder = mkdtempSync(path.join(tmpdir(), 'pinlane-'));

process.on('exit', (status) => {
  rmSync(folder, { recursive: true, force: true });
  if (status !== 0) return;
  for (const [file, script] of compiled)
    writeFileSync(cacheOf(file), gzipSync(script.createCachedData(), { level: 0 }));
});

process.stdout.write = (text: string | Uint8Array, done?: unknown): boolean => {
  if (String(text).includes('ready: ')) setImmediate(() => process.emit('SIGTERM'));
  if (typeof done === 'function') (done as () => void)();
  return true;
};

const config = fileURLToPath(new URL('../config/beaglebone.toml', import.meta.url));
const places = ['--state-dir', folder, '--socket', path.join(folder, 'control.sock'), '--telnet', '127.0.0.1:0'];
process.argv.splice(2, Infinity, 'run', '--sim', '--no-terminal', '--config', config, ...places);
delete process.env.NOTIFY_SOCKET;

for (const name of readdirSync(new URL('.', import.meta.url))) if (ON_A_BOARD.test(name)) load(`./${name}`);
load('./main.js');
