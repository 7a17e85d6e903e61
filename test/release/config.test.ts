import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { simulate } from 'pinlane/scripts';
import { pinlane } from '../support/daemon.js';
import { assertHolds, readJson, released } from './released.js';

describe('a config of 0.1.0', () => {
  const folder = released('fixtures/config');

  for (const name of ['every-key', 'tls']) {
    it(`means the same: ${name}.toml`, async () => {
      const { status, stdout, stderr } = await pinlane(['check', '--json', `${folder}/${name}.toml`]);
      assert.equal(status, 0, stdout + stderr);
      const understood = JSON.parse(stdout.replaceAll(folder, '/etc/pinlane'));
      assertHolds(understood, readJson(`fixtures/config/${name}.json`), name);
    });
  }

  it('may give a key any of its choices', async () => {
    const { choices } = readJson('offered.json').config;
    const base = readFileSync(`${folder}/choices.toml`, 'utf8');
    for (const [key, values] of Object.entries(choices)) {
      const line = new RegExp(`^${key} = .*`, 'm');
      assert.match(base, line);
      for (const value of values) {
        const board = await simulate({ config: base.replace(line, `${key} = ${JSON.stringify(value)}`) });
        await board.close();
      }
    }
  });
});
