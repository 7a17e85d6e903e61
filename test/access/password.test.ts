import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { passwordFile, storePassword } from '../../src/access/password-file.js';
import { Password, passwordOf } from '../../src/access/password.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';

describe('the password', () => {
  let folder;
  beforeEach(() => storePassword((folder = scratchFolder()), 'caf\u00e9 au lait'));

  it('is stored as a salted hash that only its owner can read', async () => {
    const [first, stamp] = [readFileSync(passwordFile(folder), 'utf8'), passwordOf(folder).stamp()];
    await storePassword(folder, 'caf\u00e9 au lait');
    assert.doesNotMatch(first, /lait/);
    assert.notEqual(JSON.parse(readFileSync(passwordFile(folder), 'utf8')).hash, JSON.parse(first).hash);
    assert.notEqual(passwordOf(folder).stamp(), stamp);
    assert.equal(statSync(passwordFile(folder)).mode & 0o777, 0o600);
    assert.deepEqual(readdirSync(folder), ['password']);
  });

  it('matches however its accents are composed', async () => {
    assert.equal(await passwordOf(folder).check('cafe\u0301 au lait', '::1'), 'ok');
  });

  it('is asked of another machine even when the file is gone', async () => {
    const password = new Password(folder);
    assert.equal(password.requiredFor('127.0.0.1'), true);
    rmSync(passwordFile(folder));
    const peers = ['127.0.0.1', '::1', '::ffff:127.0.0.9', '192.0.2.1', '::ffff:192.0.2.1', undefined];
    assert.deepEqual(
      peers.map((peer) => password.requiredFor(peer)),
      [false, false, false, true, true, true],
    );
    await assert.rejects(password.check('', '192.0.2.1'), /ENOENT.*pinlane passwd/);
  });

  it('matches nothing when the file is damaged or of another version', async () => {
    const stored = JSON.parse(readFileSync(passwordFile(folder), 'utf8'));
    for (const text of [
      '',
      'null',
      JSON.stringify({ ...stored, hash: '' }),
      JSON.stringify({ ...stored, version: 2 }),
    ]) {
      writeFileSync(passwordFile(folder), text);
      await assert.rejects(new Password(folder).check('caf\u00e9 au lait', '::1'), /damaged, or too new/);
    }
  });

  it('doubles the wait for each failure of an address, up to 16 s, whatever succeeds between', async () => {
    const waits = [];
    const password = new Password(folder, async (ms) => void waits.push(ms));
    for (let i = 0; i < 7; i++) {
      assert.equal(await password.check('guess', `127.0.0.${i + 1}`), 'wrong');
      if (i === 2) await password.check('caf\u00e9 au lait', '127.0.0.1');
    }
    await password.check('guess', '192.0.2.1');
    assert.deepEqual(waits, [500, 1000, 2000, 4000, 8000, 16_000, 16_000, 500]);
  });

  it("makes an address's other attempts wait out a failure, up to 16 of them, and holds up no other address", async () => {
    let release;
    const password = new Password(folder, () => new Promise((resolve) => (release = resolve)));
    const verdicts = [];
    const gone = AbortSignal.abort();
    const attempts = [['guess'], ['caf\u00e9 au lait'], ...Array(14).fill(['guess', gone])].map(([text, signal]) =>
      password.check(text, '192.0.2.1', signal).then((verdict) => verdicts.push(verdict)),
    );
    assert.equal(await password.check('caf\u00e9 au lait', '192.0.2.1'), 'busy');
    await eventually(() => release);
    assert.equal(await password.check('caf\u00e9 au lait', '192.0.2.2'), 'ok');
    assert.deepEqual(verdicts, []);
    release();
    await Promise.all(attempts);
    assert.deepEqual(verdicts, ['wrong', 'ok', ...Array(14).fill('busy')]);
  });
});
