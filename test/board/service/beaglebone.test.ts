import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { attempt, CONFIG, property, run, shell } from '../../kernel/support/service.js';
import { scratchFolder } from '../../support/paths.js';
import { describeBoots } from '../support/boots.js';
import {
  beaglebonePads,
  install,
  installerOf,
  packed,
  play,
  slowSimonDown,
  telnet,
  untilReady,
} from '../support/game.js';

const KOFFI = path.join(packed('current'), 'node_modules/@koromix/koffi-linux-arm');

async function assertRefused(reason, ...command) {
  const { status, output } = await attempt(...command);
  assert.match(output, reason);
  assert.equal(status, 1);
  const made = ['/opt/pinlane', '/opt/pinlane.new', '/etc/pinlane', '/etc/systemd/system/pinlane.service'];
  assert.deepEqual(made.filter(existsSync), []);
  assert.doesNotMatch(readFileSync('/etc/passwd', 'utf8'), /pinlane/);
}

describeBoots(
  'a BeagleBone Black without a network or a compiler',
  () => {
    before(() => rmSync('/usr/bin/g++'));

    it('is soon told that the packed file alone needs a network, and stays as it was', async () => {
      const folder = scratchFolder();
      await run('sh', '-c', `tar xf ${packed('current')}/../pinlane-*.tgz -C ${folder}`);
      let requests = 0;
      const silent = createServer(() => requests++).listen(0, '127.0.0.1');
      await once(silent, 'listening');
      const registry = `npm_config_registry=http://127.0.0.1:${silent.address().port}`;
      const command = ['env', registry, 'npm_config_update_notifier=false', `${folder}/package/deploy/install.sh`];
      // npm by itself waits five minutes for each of three tries.
      await assertRefused(/registry does not answer.*without a network/, 'timeout', '240', ...command);
      silent.close();
      assert.ok(requests <= 1, 'npm tried again');
    });

    it('is told that dependencies were fetched for another processor, and stays as it was', async () => {
      renameSync(KOFFI, `${KOFFI}64`);
      try {
        await assertRefused(/koffi has no part for this processor.*--cpu=arm,/, installerOf('current'));
      } finally {
        renameSync(`${KOFFI}64`, KOFFI);
      }
    });

    it('is told that its C library is too old for koffi, and stays as it was', async () => {
      const file = await run('find', KOFFI, '-name', '*.node');
      const binary = readFileSync(file, 'latin1');
      writeFileSync(file, binary.replaceAll('libc.so.6', 'libc.so.7'), 'latin1');
      try {
        await assertRefused(/koffi does not load on this board \(armv7l, glibc.*needs ARMv7/, installerOf('current'));
      } finally {
        writeFileSync(file, binary, 'latin1');
      }
    });

    it('installs by the offline recipe, with the config for its board', async () => {
      assert.match(await install('current'), /add-on is left out[^]*pinlane is running/);
      assert.equal(readFileSync(CONFIG, 'utf8'), readFileSync('config/beaglebone.toml', 'utf8'));
      slowSimonDown();
    });
  },
  () => {
    before(untilReady);

    it('plays Simon on the character device, with nothing started by hand', async () => {
      assert.match(await shell('list'), /green +led .* cdev /);
      await play(beaglebonePads(), 3);
      assert.equal(await property('NRestarts'), '0');
    });

    it('tells telnet the score', async () => assert.match(await telnet('simon status'), /score 3, best 3/));
  },
  () => {
    before(untilReady);

    it('still knows the score', async () => assert.match(await telnet('simon status'), /best 3/));
  },
);
