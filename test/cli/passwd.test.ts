import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chownSync, existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { matchesPassword, passwordFile } from '../../src/access/password-file.js';
import { BIN, scratchFolder } from '../support/paths.js';

function passwd(folder, input, ...flags) {
  return spawnSync(process.execPath, [BIN, 'passwd', '--state-dir', folder, ...flags], { input, encoding: 'utf8' });
}

describe('pinlane passwd', () => {
  it('reads one line from a pipe, and makes the folder', async () => {
    const folder = path.join(scratchFolder(), 'new');
    const { status, stdout } = passwd(folder, 'two words\r\nignored\n');
    assert.deepEqual([status, stdout, await matchesPassword(folder, 'two words')], [0, '', true]);
  });

  it("prints only the password that it generates, and leaves the file to the folder's owner", async () => {
    const folder = scratchFolder();
    if (process.getuid() === 0) chownSync(folder, 65534, 65534);
    const { stdout } = passwd(folder, '', '--generate');
    assert.match(stdout, /^(\w{5}-){3}\w{5}\n$/);
    assert.equal(await matchesPassword(folder, stdout.trim()), true);
    assert.equal(statSync(passwordFile(folder)).uid, statSync(folder).uid);
  });

  it('stores nothing for a short password, or none', () => {
    const folder = scratchFolder();
    for (const [input, reason] of [
      ['short\n', /at least 8 characters/],
      ['', /no password was given/],
    ]) {
      const { status, stderr } = passwd(folder, input);
      assert.deepEqual([status, existsSync(passwordFile(folder))], [1, false]);
      assert.match(stderr, reason);
    }
  });
});
