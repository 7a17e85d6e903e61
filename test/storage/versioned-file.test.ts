import assert from 'node:assert/strict';
import fs, { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import sinon from 'sinon';
import * as v from 'valibot';
import { VersionedFile } from '../../src/storage/versioned-file.js';
import { scratchFolder } from '../support/paths.js';

describe('a versioned file', () => {
  let folder, name, file, warnings;
  beforeEach(() => {
    folder = scratchFolder();
    name = path.join(folder, 'data.json');
    warnings = [];
    const upgrade = v.transform(({ n, version }) => ({ n: version === 1 ? n * 10 : n }));
    const schema = v.pipe(v.object({ version: v.number(), n: v.number() }), upgrade);
    file = new VersionedFile(name, { version: 2, schema }, (message) => warnings.push(message));
  });

  afterEach(() => sinon.restore());

  it('is silent about a file that does not exist yet', () => {
    assert.deepEqual([file.load(), warnings], [undefined, []]);
  });

  it('keeps the last of several saves, and no other file', async () => {
    await Promise.all([1, 2, 3].map((n) => file.save({ n })));
    assert.deepEqual([file.load(), readdirSync(folder)], [{ n: 3 }, ['data.json']]);
  });

  it('syncs the text before it takes the name, and the folder after; a save in a hurry, once it has', async () => {
    const calls = [];
    const handle = await fs.promises.open(folder);
    const { sync } = Object.getPrototypeOf(handle);
    sinon.replace(Object.getPrototypeOf(handle), 'sync', function () {
      calls.push(path.relative(folder, fs.readlinkSync(`/proc/self/fd/${this.fd}`)) || 'folder');
      return sync.call(this);
    });
    await handle.close();
    await file.save({ n: 1 });
    file.saveNow({ n: 2 });
    await file.flushed;
    file.remove();
    await file.flushed;
    assert.deepEqual(calls, ['data.json.new', 'folder', 'data.json', 'folder', 'folder']);
  });

  it('upgrades an older version', () => {
    writeFileSync(name, '{"version":1,"n":4}');
    assert.deepEqual(file.load(), { n: 40 });
  });

  it('keeps each damaged file aside, under a name of its own', () => {
    const texts = ['{"version":2,', '', 'null', '{"n":1}'];
    for (const text of texts) {
      writeFileSync(name, text);
      assert.equal(file.load(), undefined);
    }
    const kept = texts.map((_, index) => readFileSync(`${name}.damaged-${index + 1}`, 'utf8'));
    assert.deepEqual(kept, texts);
    assert.match(warnings[0], /is damaged .* kept as .*data.json.damaged-1/);
  });

  it('never overwrites a file from a newer release', async () => {
    writeFileSync(name, '{"version":3}');
    assert.equal(file.load(), undefined);
    await assert.rejects(file.save({ n: 1 }), /newer pinlane/);
    assert.equal(readFileSync(name, 'utf8'), '{"version":3}');
  });
});
