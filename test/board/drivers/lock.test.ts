import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { lock } from '../../../hw/system/process-lock.js';

describe("a lock between processes, on Debian's Node.js", () => {
  it('keeps another process from its name, and from no other', async () => {
    const module = new URL('../../../hw/system/process-lock.js', import.meta.url);
    const program = `
      import { lock } from '${module}';
      for (const name of ['one', 'two']) console.log(await lock(name).then(() => 'free', ({ message }) => message));`;
    const unlock = await lock('one');
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]).finally(
      unlock,
    );
    assert.match(stdout, /^held by another pinlane.*\nfree\n$/);
  });
});
