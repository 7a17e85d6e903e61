import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { Ledger } from '../../../hw/system/ledger.js';
import { folderKernel } from '../folder-kernel.js';

const PIN = { kind: 'export', control: '/sys/class/gpio', number: 529, output: false, adopted: false };

describe('Ledger', () => {
  let kernel;
  const open = () => new Ledger(kernel.stateDir, kernel.root);
  beforeEach(() => (kernel = folderKernel()));

  it('refuses what a running process holds, and hands it over once that is killed', async () => {
    const code = `
      import { Ledger } from '${new URL('../../../hw/system/ledger.js', import.meta.url)}';
      new Ledger(...process.argv.slice(1)).hold('pin', ${JSON.stringify(PIN)});
      console.log('held');
      process.stdin.resume();`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', code, kernel.stateDir, kernel.root]);
    try {
      await once(child.stdout, 'data');
      assert.throws(
        () => open().find('pin', 'P8_7'),
        new RegExp(`P8_7 is held by another pinlane \\(process ${child.pid}\\)`),
      );
      assert.deepEqual(open().leftovers(), []);
    } finally {
      child.kill('SIGKILL');
    }
    await once(child, 'exit');
    assert.equal(open().leftovers()[0].number, 529);
  });

  it('counts as a leftover what it has left, not what it holds', () => {
    const ledger = open();
    ledger.hold('pin', PIN);
    assert.equal(ledger.leftovers().length, 0);
    ledger.leave('pin', PIN);
    assert.equal(ledger.leftovers().length, 1);
  });

  it('forgets everything at a reboot', () => {
    open().leave('pin', PIN);
    kernel.write('/proc/sys/kernel/random', { boot_id: 'second' });
    assert.equal(open().find('pin', 'P8_7'), undefined);
  });

  it('leaves no file once all is given back', () => {
    const ledger = open();
    ledger.hold('pin', PIN);
    ledger.forget('pin');
    assert.deepEqual(readdirSync(kernel.stateDir), []);
  });

  it('ignores a damaged file, another version, and entries that point elsewhere', () => {
    const file = (version, pin) => JSON.stringify({ version, boot: 'first', entries: { pin } });
    const led = { kind: 'led', folder: '/sys/class/leds/a', trigger: 'none', settings: { '../x': '1' } };
    for (const text of [
      '{"ver',
      'null',
      file(2, PIN),
      file(1, null),
      file(1, { ...PIN, control: '/tmp' }),
      file(1, led),
    ]) {
      kernel.write('/state', { 'hardware.json': text });
      assert.deepEqual(open().leftovers(), []);
    }
  });

  it('carries on in memory when the file cannot be written', () => {
    kernel.write('', { state: 'a file where the folder should be' });
    const ledger = open();
    ledger.hold('pin', PIN);
    assert.equal(ledger.find('pin', 'P8_7').number, 529);
  });
});
