import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { once } from 'node:events';
import path from 'node:path';
import { pinlane, startDaemon } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';

const RELAY = '[outputs.relay]\npin = "gpiochip0:1"\ninitial = "restore"\n';

describe('the daemon', () => {
  let daemon;
  afterEach(() => daemon.stop('SIGKILL'));

  for (const signal of ['SIGTERM', 'SIGINT']) {
    it(`exits with 0 on ${signal}, and a new one restores its outputs`, async () => {
      daemon = await startDaemon({ config: RELAY });
      await daemon.ctl('set', 'relay', 'on');
      assert.equal(await daemon.stop(signal), 0);
      daemon = await startDaemon({ config: RELAY, stateDir: daemon.stateDir });
      assert.equal((await daemon.ctl('get', 'relay')).value, 1);
    });
  }

  it('saves a restored output soon enough to survive SIGKILL', async () => {
    daemon = await startDaemon({ config: RELAY });
    await daemon.ctl('set', 'relay', 'on');
    await eventually(
      () => JSON.parse(readFileSync(path.join(daemon.stateDir, 'simulated/outputs.json'), 'utf8')).outputs.relay,
    );
    await daemon.stop('SIGKILL');
    daemon = await startDaemon({ config: RELAY, stateDir: daemon.stateDir });
    assert.equal((await daemon.ctl('get', 'relay')).value, 1);
  });

  it('applies a changed file on SIGHUP, and keeps what is unchanged', async () => {
    daemon = await startDaemon({ config: RELAY });
    await daemon.ctl('set', 'relay', 'on');
    writeFileSync(daemon.configFile, `${RELAY}[leds.lamp]\n[[rules]]\nwhen = "relay.change"\ndo = ["set lamp on"]`);
    daemon.process.kill('SIGHUP');
    await eventually(() => daemon.output().includes('reloaded: '));
    assert.equal((await daemon.ctl('toggle', 'relay')).value, 0);
    assert.equal((await daemon.ctl('get', 'lamp')).value, 1);
  });

  it('refuses a bad file with its line, and runs on as it was', async () => {
    daemon = await startDaemon({ config: RELAY });
    await daemon.ctl('set', 'relay', 'on');
    writeFileSync(daemon.configFile, '[leds.lamp]\npinn = 4\n');
    await assert.rejects(daemon.ctl('reload'), /pinlane.toml:2: .*Did you mean "pin"[^]*Nothing was changed/);
    writeFileSync(daemon.configFile, '');
    await assert.rejects(daemon.ctl('reload'), /The file is empty/);
    assert.deepEqual(
      (await daemon.ctl('list')).map(({ name, value }) => [name, value]),
      [['relay', 1]],
    );
  });

  it('changes no device if a reload cannot have its port', async () => {
    const squatter = createServer().listen(0, '127.0.0.1').unref();
    await once(squatter, 'listening');
    daemon = await startDaemon({ config: RELAY });
    writeFileSync(daemon.configFile, `[rpc]\nlisten = "127.0.0.1:${squatter.address().port}"`);
    await assert.rejects(daemon.ctl('reload'), /in use/);
    assert.equal((await daemon.ctl('list')).length, 1);
    squatter.close();
  });

  it('will not start beside another on the same socket, and leaves that one serving', async () => {
    daemon = await startDaemon({ config: RELAY });
    await assert.rejects(startDaemon({ config: RELAY, stateDir: daemon.stateDir }), /\(1\)[^]*another pinlane daemon/i);
    const { status, stderr } = await pinlane(['safe', '--config', daemon.configFile, '--socket', daemon.socket]);
    assert.deepEqual([status, /A daemon is running/.test(stderr)], [1, true]);
    assert.equal((await daemon.ctl('list')).length, 1);
  });

  it('stops in bounded time although a task will not end', async () => {
    daemon = await startDaemon();
    const script =
      'export default function* ({ sleep }) { try { yield* sleep(Infinity); } finally { yield* sleep(Infinity); } }';
    writeFileSync(path.join(daemon.stateDir, 'stubborn.mjs'), script);
    writeFileSync(daemon.configFile, '[scripts.stubborn]\nfile = "stubborn.mjs"');
    await daemon.ctl('reload');
    assert.equal(await daemon.stop(), 0);
    assert.match(daemon.output(), /Stopping without waiting for: .*stubborn/);
  });
});
