import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { BIN, ROOT, scratchFolder } from '../support/paths.js';

/** The files that Node.js has loaded when the command ends. */
function loadedBy(...args) {
  const spy = path.join(scratchFolder(), 'spy.cjs');
  writeFileSync(spy, `process.on('exit', () => require('fs').writeSync(3, Object.keys(require.cache).join('\\n')));`);
  const { output } = spawnSync(process.execPath, ['--require', spy, BIN, ...args], { stdio: Array(4).fill('pipe') });
  return String(output[3]).split('\n');
}

describe('the built command', () => {
  it("reads the daemon's code from a few files, and no package that the config does not need", () => {
    const files = loadedBy('check', path.join(ROOT, 'config/beaglebone.toml'));
    assert.ok(files.length > 2 && files.length < 20, files.join('\n'));
    assert.doesNotMatch(files.join('\n'), /node_modules\/(acorn|croner|mqtt|ws)\//);
  });

  it("does not read the daemon's code for `ctl`", () => {
    const files = loadedBy('ctl', '--socket', path.join(scratchFolder(), 'control.sock'), 'help');
    const bytes = files.reduce((sum, file) => sum + statSync(file).size, 0);
    assert.ok(bytes < 150_000, `${bytes} bytes`);
  });
});
