import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { pinlane } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { BIN, ROOT, scratchFolder } from '../support/paths.js';
import { Pane } from './shell/pane.js';

describe('a daemon whose terminal is stopped with Ctrl-S', () => {
  it('keeps max_on and serves on, and shows its log after Ctrl-Q', async () => {
    const folder = scratchFolder();
    writeFileSync(`${folder}/pinlane.toml`, '[outputs.heater]\nmax_on = "200ms"');
    const flags = `--config ${folder}/pinlane.toml --state-dir ${folder} --socket ${folder}/s --telnet off`;
    const ctl = async (line) => (await pinlane(['ctl', '--socket', `${folder}/s`, line], { timeout: 10_000 })).stdout;
    const pane = await Pane.open(`'${process.execPath}' '${BIN}' run --sim ${flags}`);
    try {
      await pane.sees(/ready: /);
      await pane.keys('C-s');
      assert.equal(await ctl('set heater on'), 'heater on\n');
      await eventually(async () => (await ctl('get heater')) === 'heater off\n');
      assert.doesNotMatch(await pane.text(), /max_on/);
      await pane.keys('C-q');
      await pane.sees(/max_on/);
    } finally {
      await pane.close();
    }
  });
});

describe('bytecode with a block of zeros in it', () => {
  it('stops neither `pinlane safe` nor the other commands', () => {
    const folder = scratchFolder();
    for (const name of ['dist', 'config', 'package.json'])
      cpSync(`${ROOT}/${name}`, `${folder}/${name}`, { recursive: true });
    symlinkSync(`${ROOT}/node_modules`, `${folder}/node_modules`);
    const node = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
    node('dist/precompile.entry.js');
    const caches = readdirSync(`${folder}/dist`).filter((name) => name.includes('.bytecode'));
    assert.ok(caches.length > 0);
    const spoil = (change) => {
      for (const file of caches.map((name) => path.join(folder, 'dist', name)))
        writeFileSync(file, change(readFileSync(file)));
    };
    // `safe` must do without even what has the right checksum.
    spoil((bytes) => gzipSync(gunzipSync(bytes).fill(0, 1024, 5120)));
    writeFileSync(`${folder}/pinlane.toml`, '[outputs.heater]');
    assert.equal(node('dist/pinlane.js', 'safe', '--state-dir', folder, '--socket', `${folder}/s`), '');
    node('dist/precompile.entry.js');
    spoil((bytes) => bytes.fill(0, 1024, 5120));
    assert.match(node('dist/pinlane.js', 'check'), /heater/);
  });
});
