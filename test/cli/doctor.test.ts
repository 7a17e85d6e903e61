// A folder plays the kernel here. test/kernel/cli has the real one, with permissions and held lines.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { examine } from '../../src/cli/commands/doctor.js';
import { examineKernel } from '../../src/cli/doctor/machine.js';
import { pinlane, startDaemon } from '../support/daemon.js';
import { scratchFolder } from '../support/paths.js';

/** `STATUS: MESSAGE` by topic. */
async function findings(config, files = {}) {
  const root = scratchFolder();
  for (const [name, text] of Object.entries({ ...files, 'p.toml': config })) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), text);
  }
  const all = await examine({ config: `${root}/p.toml`, stateDir: `${root}/state`, socket: `${root}/none` }, root);
  return Object.fromEntries(all.map(({ topic, status, message }) => [topic, `${status}: ${message}`]));
}

describe('pinlane doctor', () => {
  const pi = { 'proc/device-tree/model': 'Raspberry Pi 4 Model B\0' };

  it('names the board, and faults a config for another', async () => {
    assert.match((await findings('', pi)).board, /^ok: Raspberry Pi 4 Model B: profile raspberrypi, with 3.3 V/);
    assert.match((await findings('board = "beaglebone"', pi)).board, /^fault: .*Set board = "raspberrypi"/);
    assert.match((await findings('board = "beaglebone"')).board, /^warning: /);
  });

  it('faults missing GPIO only if the config needs it', async () => {
    assert.match((await findings('[leds.a]')).chips, /^warning: /);
    const found = await findings('[leds.a]\npin = "gpiochip0:1"');
    for (const topic of ['chips', 'leds.a']) assert.match(found[topic], /^fault: .*--sim/);
  });

  it('looks for each LED, PWM channel and input device, and goes on after a fault', async () => {
    const config = `
      buttons.key = { evdev = "keys", code = 28 }
      buzzers.z = { pwm = "GPIO18" }
      leds.a = { onboard = "ACT" }
      leds.b = { onboard = "led0" }
      leds.c = { onboard = "other" }`;
    const found = await findings(config, { ...pi, 'sys/class/leds/led0/brightness': '0' });
    assert.match(found['buttons.key'], /^fault: There is no input device "keys"/);
    assert.match(found['buzzers.z'], /^fault: .*overlay/);
    assert.match(found['leds.a'], /^ok: led0/);
    assert.match(found['leds.b'], /^fault: led0 is already used by leds.a/);
    assert.match(found['leds.c'], /^fault: .*Choose from: led0/);
  });

  it("warns that a Pi's headphone socket takes its PWM", async () => {
    const files = { ...pi, 'sys/class/pwm/pwmchip0/npwm': '2', 'sys/class/pwm/pwmchip0/export': '' };
    const buzzer = async (more) => (await findings('buzzers.z.pwm = "pwmchip0:0"', { ...files, ...more }))['buzzers.z'];
    assert.match(await buzzer({}), /^ok/);
    assert.match(await buzzer({ 'proc/asound/Headphones/id': '' }), /^warning: .*dtparam=audio=off/);
  });

  it('asks for a password before the daemon does', async () => {
    const config = '[web]\nlisten = "0.0.0.0:8080"';
    assert.match((await findings(config)).web, /^fault: .*pinlane passwd/);
    assert.match((await findings(config, { 'state/password': '{}' })).web, /^ok: .*with a password/);
  });

  it('reports a bad config, and a missing file that it names', async () => {
    assert.match((await findings('bord = "auto"')).config, /^fault: .*p.toml:1: bord: .*"board"/);
    assert.match(
      (await findings('[mqtt]\nurl = "mqtts://localhost"\nca_file = "ca"')).mqtt,
      /^fault: .*ca cannot be read/,
    );
  });

  it('warns of a kernel that is too old for the character device', () => {
    const statuses = ['4.19.94-ti-r42', '5.9', '5.10.0', '6.1.0'].map((version) => examineKernel(version).status);
    assert.deepEqual(statuses, ['warning', 'warning', 'ok', 'ok']);
  });

  it('sees a running daemon, and exits with 1 only for a fault', async () => {
    const daemon = await startDaemon({ config: '[leds.a]' });
    const { configFile, socket, stateDir } = daemon;
    const doctor = (...args) => pinlane(['doctor', '--socket', socket, '--state-dir', stateDir, '--config', ...args]);
    try {
      const good = await doctor(configFile);
      assert.equal(good.status, 0, good.stdout + good.stderr);
      assert.match(good.stdout, /^ok +daemon +Running, with 1 device\.$[^]*No faults found/m);
      const bad = await doctor(`${configFile}.missing`, '--json');
      assert.deepEqual([bad.status, JSON.parse(bad.stdout).ok], [1, false]);
    } finally {
      await daemon.stop();
    }
  }).timeout(120_000);
});
