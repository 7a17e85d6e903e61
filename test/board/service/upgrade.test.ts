import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { CONFIG, property, run, STATE, systemctl } from '../../kernel/support/service.js';
import { SimonPlayer } from '../../kernel/support/simon-player.js';
import { beaglebonePads, install, packed, play, slowSimonDown, telnet } from '../support/game.js';

const kept = () => [CONFIG, `${STATE}/scores.json`, `${STATE}/password`].map((file) => readFileSync(file, 'utf8'));

describe('an upgrade of a BeagleBone from the previous release', function () {
  this.timeout(900_000);
  let password, earlier;

  before(async () => {
    rmSync('/usr/bin/g++');
    password = /shown only now: (\S+)/.exec(await install('previous', '--remote'))[1];
    slowSimonDown();
    await systemctl('reload');
    await play(beaglebonePads(), 1);
    earlier = kept();
    await install('current');
  });

  it('runs the new release on the same pins', async () => {
    await run('diff', '--recursive', `${packed('current')}/dist`, '/opt/pinlane/dist');
    const player = new SimonPlayer(beaglebonePads(), { activeLow: true });
    await player.awaitAttract().finally(() => player.close());
    assert.equal(await property('NRestarts'), '0');
  });

  it('keeps config, scores and password', async () => {
    assert.deepEqual(kept(), earlier);
    assert.match(await telnet('simon status', password), /best 1/);
  });
});
