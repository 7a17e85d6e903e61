import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import {
  attempt,
  CONFIG,
  installer,
  journal,
  property,
  run,
  shell,
  soon,
  STATE,
  systemctl,
} from '../support/service.js';
import { read, resetWires, tool, wire } from '../support/wires.js';

const DROP_IN = '/etc/systemd/system/pinlane.service.d';
const SAFE = ['/usr/local/bin/pinlane', 'safe'];
const STUCK = "export default function* ({ devices }) { devices.output('heater').set(true); for (;;); }";
const SCRIPT = '[scripts.stuck]\nfile = "stuck.js"\n';

// One installation serves all of these: installing is the slow part.
describe('loads under the installed service', function () {
  this.timeout(300_000);
  const [line, other] = [wire(1, 20), wire(1, 21)];
  const heater = (more = '') => `[outputs.heater]\npin = "${line.pin}"\nbackend = "sysfs"\n${more}\n`;

  async function dropIn(text) {
    mkdirSync(DROP_IN, { recursive: true });
    writeFileSync(`${DROP_IN}/test.conf`, `[Service]\n${text}\n`);
    await run('systemctl', 'daemon-reload');
  }

  async function startOn(config, ...flags) {
    writeFileSync(CONFIG, config);
    await systemctl('start', ...flags);
  }

  /** Leaves the wire as the killed daemon had it. */
  async function killWithoutSafe(config) {
    await dropIn('ExecStopPost=\nRestart=no');
    await startOn(config);
    await shell('set heater on');
    await systemctl('kill', '--signal', 'SIGKILL');
    await soon(async () => (await property('ActiveState')) === 'failed', 'the kill');
    assert.equal(line.level(), 1);
  }

  before(async () => {
    mkdirSync('/etc/pinlane', { recursive: true });
    writeFileSync('/etc/pinlane/stuck.js', STUCK);
    writeFileSync('/tmp/loads.toml', '# No devices.\n');
    await installer('--config', '/tmp/loads.toml');
    await systemctl('stop');
  });

  afterEach(async function () {
    if (this.currentTest.state === 'failed') console.log(await journal('--lines', '30'));
    await systemctl('stop');
    rmSync(DROP_IN, { recursive: true, force: true });
    await run('systemctl', 'daemon-reload');
    resetWires(line, other);
  });

  after(() => installer('--uninstall', '--purge'));

  it('show no edge while starts fail on a missing chip, which come further and further apart', async () => {
    copyFileSync(tool('witness'), '/usr/local/bin/witness');
    const [, daemon] = /^ExecStart=(.*)/m.exec(read('/etc/systemd/system/pinlane.service'));
    const witness = `/usr/local/bin/witness ${STATE}/wire-\${INVOCATION_ID} ${line.valueFile} --`;
    await dropIn(`SystemCallFilter=\nExecStart=\nExecStart=${witness} ${daemon}`);
    const missing = '[outputs.far]\npin = "gpiochip9:0"\n';
    await startOn(heater('initial = "on"\nsafe = "keep"') + missing, '--no-block');
    await soon(async () => /this one waits 3s/.test(await journal()), 'the third start');
    await systemctl('stop');
    const logs = readdirSync(STATE).filter((name) => name.startsWith('wire-'));
    assert.ok(logs.length >= 3);
    for (const log of logs) assert.deepEqual(read(`${STATE}/${log}`).split('\n').slice(1), ['0 0']);

    for (const log of logs) rmSync(`${STATE}/${log}`);
    await startOn('# No devices.\n');
    writeFileSync(CONFIG, heater('initial = "on"') + missing);
    await assert.rejects(systemctl('reload'));
    const log = readdirSync(STATE).find((name) => name.startsWith('wire-'));
    assert.deepEqual(read(`${STATE}/${log}`).split('\n').slice(1), ['0 0']);
  });

  it('go off through the watchdog if a script sets one on and is stuck in its first turn', async () => {
    await dropIn('Restart=no');
    await startOn(heater() + SCRIPT, '--no-block');
    await soon(() => line.level() === 1, 'the script');
    await soon(() => line.level() === 0, 'the heater to go off');
    assert.match(await journal(), /Watchdog timeout \(limit 30s\)/);
  });

  it('go off if a reload has added them together with such a script', async () => {
    await dropIn('Restart=no');
    await startOn(`[outputs.fan]\npin = "${other.pin}"\n`);
    writeFileSync(CONFIG, `[outputs.fan]\npin = "${other.pin}"\n${heater()}${SCRIPT}`);
    await systemctl('kill', '--kill-whom', 'main', '--signal', 'SIGHUP');
    await soon(() => line.level() === 1, 'the script');
    await systemctl('kill', '--signal', 'SIGKILL');
    await soon(() => line.level() === 0, 'the heater to go off');
  });

  it('are made safe after a kill by `pinlane safe` with another config', async () => {
    await killWithoutSafe(heater());
    assert.equal(await run(...SAFE, '--config', '/tmp/loads.toml'), 'heater: off');
    assert.equal(line.level(), 0);
  });

  it('are made safe after a kill by a start on an empty file', async () => {
    await killWithoutSafe(heater());
    await startOn('');
    assert.equal(line.level(), 0);
  });

  it('are made safe after a kill although the state folder is read-only and the config has lost them', async () => {
    await run('mount', '-t', 'tmpfs', '-o', 'ro', 'locked', STATE);
    try {
      await dropIn(`Restart=no\nStateDirectory=`);
      await startOn(heater());
      await shell('set heater on');
      writeFileSync(CONFIG, '# No devices.\n');
      await systemctl('kill', '--signal', 'SIGKILL');
      await soon(() => line.level() === 0, 'the heater to go off');
      await systemctl('stop');
      const { status, output } = await attempt(...SAFE);
      assert.deepEqual([status, /NOT SURE/.test(output)], [1, true]);
    } finally {
      await systemctl('stop');
      await run('umount', STATE);
    }
  });

  it('stay driven off through a restart, when active low and without a resistor', async () => {
    await startOn(heater('active_low = true'));
    await soon(() => line.level() === 1, 'the start');
    const seen = new Set();
    const looking = setInterval(() => seen.add(line.level()), 20);
    await systemctl('restart').finally(() => clearInterval(looking));
    await systemctl('stop');
    assert.deepEqual([[...seen], line.level()], [[1], 1]);
  });

  it('are refused to a second daemon, and to its `pinlane safe`', async () => {
    await startOn(heater('initial = "on"'));
    const elsewhere = ['--config', CONFIG, '--state-dir', '/tmp/second', '--socket', '/tmp/second/socket'];
    for (const command of [['run', '--telnet', 'off'], ['safe']]) {
      const { status, output } = await attempt(SAFE[0], ...command, ...elsewhere);
      assert.deepEqual([status, line.level()], [1, 1]);
      assert.match(output, /gpiochip1:20 is held by another pinlane/);
    }
  });
});
