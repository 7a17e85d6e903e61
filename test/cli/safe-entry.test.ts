import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT, scratchFolder } from '../support/paths.js';

describe("the unit's way into `pinlane safe`", () => {
  it('needs no other file of dist/, and reads the config that it is given', () => {
    const unit = readFileSync(path.join(ROOT, 'deploy/pinlane.service'), 'utf8');
    const [, entry] = /^ExecStopPost=\S+ \/opt\/pinlane\/(\S+)/m.exec(unit);
    const folder = scratchFolder();
    const [alone, config] = [path.join(folder, 'safe.cjs'), path.join(folder, 'pinlane.toml')];
    copyFileSync(path.join(ROOT, entry), alone);
    symlinkSync(path.join(ROOT, 'node_modules'), path.join(folder, 'node_modules'));
    const env = { PINLANE_SOCKET: path.join(folder, 'control.sock') };
    const safe = () => spawnSync(process.execPath, [alone, config, folder], { env, encoding: 'utf8' });

    writeFileSync(config, '[leds.lamp]\n');
    assert.equal(safe().status, 0);
    writeFileSync(config, '[leds.lamp\n');
    const { status, stderr } = safe();
    assert.match(stderr, /pinlane.toml:1/);
    assert.equal(status, 78);
  });
});
