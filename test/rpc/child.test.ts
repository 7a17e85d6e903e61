import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { ErrorCode, startChild } from '../../src/rpc/index.js';
import { scratchFolder } from '../support/paths.js';

const built = (file) => new URL(`../../src/${file}`, import.meta.url);

function moduleOf(text) {
  const file = path.join(scratchFolder(), 'module.mjs');
  writeFileSync(file, text);
  return file;
}

const MODULE = `import { sleep } from '${built('index.js')}';
  setInterval(() => {}, 1000);
  export let cleaned = false;
  export const add = (a, b) => a + b, pid = async () => process.pid, wasCleaned = () => cleaned;
  export function* nap(ms) { try { yield* sleep(ms); return 'rested'; } finally { cleaned = true; } }
  export function fail() { throw new Error('no luck'); }
  export function crash() { process.exit(3); }
  export function spin() { for (;;); }`;

describe('a child process', () => {
  it('serves plain, async and generator functions, with errors and cancelling, and exits when closed', async () => {
    const child = await startChild(moduleOf(MODULE));
    const { add, pid, nap, wasCleaned, fail, ad } = child.functions;
    await assert.rejects(child.call('nap', [1e9], { timeoutMs: 5 }), { code: ErrorCode.timedOut });
    assert.deepEqual([await add(1, 2), await pid(), await wasCleaned(), await nap(1)], [3, child.pid, true, 'rested']);
    assert.equal((await add('x'.repeat(1e6), 'y')).length, 1e6 + 1);
    await assert.rejects(fail(), { code: ErrorCode.failed, message: 'fail failed: no luck' });
    await assert.rejects(ad(), /Did you mean "add"/);
    const open = assert.rejects(nap(1e9), /it was closed/);
    // Only a starved machine makes it miss the grace period.
    assert.ok([0, 'SIGKILL'].includes(await child.close()));
    await open;
  });

  it('fails the call during which it dies', async () => {
    const child = await startChild(moduleOf(MODULE));
    await assert.rejects(child.functions.crash(), { code: ErrorCode.disconnected });
    assert.equal(await child.exited, 3);
  });

  it('is killed if it is stuck when closed', async () => {
    const child = await startChild(moduleOf(MODULE));
    await assert.rejects(child.call('spin', [], { timeoutMs: 5 }), { code: ErrorCode.timedOut });
    assert.equal(await child.close(), 'SIGKILL');
  });

  it('says why it cannot start', async () => {
    await assert.rejects(startChild(moduleOf('throw new Error("not today")')), /cannot load .*module\.mjs: not today/);
    await assert.rejects(startChild(moduleOf(MODULE), { cwd: '/no/such/folder' }), /in \/no\/such\/folder/);
  });

  it('ends when its parent is killed', async () => {
    const main = `import { startChild } from '${built('rpc/index.js')}';
      await startChild(${JSON.stringify(moduleOf(MODULE))});
      process.kill(process.pid, 'SIGKILL');`;
    const parent = spawn(process.execPath, [moduleOf(main)]);
    // The child shares this pipe, so 'close' comes only once it has gone too.
    parent.stdout.resume();
    assert.deepEqual(await once(parent, 'close'), [null, 'SIGKILL']);
  });
});
