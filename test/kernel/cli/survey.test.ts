// `pinlane pins` and `pinlane doctor` against the real kernel.
import assert from 'node:assert/strict';
import { chmodSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { examine } from '../../../src/cli/commands/doctor.js';
import { pinlane, startDaemon } from '../../support/daemon.js';
import { scratchFolder } from '../../support/paths.js';
import { addLed } from '../support/uleds.js';
import { addChip, exportedPins, resetWires } from '../support/wires.js';

const NOBODY = 65534;

describe('looking at the pins', () => {
  let chip, led, daemon, wires;

  before(async () => {
    chip = addChip('survey', { names: { 0: 'SURVEY_RELAY', 4: 'SURVEY_FREE' }, hogs: { 2: 'fan-driver' } });
    led = addLed('survey::led');
    wires = Array.from({ length: 6 }, (_, line) => chip.wire(line));
    wires[1].drive(1);
    wires[3].export({ direction: 'high', active_low: 1 });
    const config = `
      outputs.relay = { pin = "SURVEY_RELAY", backend = "cdev", active_low = true, initial = "on" }
      inputs.door = { pin = "${wires[1].pin}", backend = "sysfs", active_low = true }`;
    daemon = await startDaemon({ config, sim: false });
  });

  after(async () => {
    await daemon?.stop();
    resetWires();
    led?.remove();
    chip?.remove();
  });

  async function doctor(config) {
    const stateDir = scratchFolder();
    const file = path.join(stateDir, 'p.toml');
    writeFileSync(file, config);
    const findings = await examine({ config: file, stateDir, socket: daemon.socket });
    return Object.fromEntries(findings.map(({ topic, status, message }) => [topic, `${status}: ${message}`]));
  }

  it("pins shows each line's owner and the wire's level", async () => {
    const { stdout } = await pinlane(['pins', '--json', '--config', daemon.configFile, '--socket', daemon.socket]);
    const rows = wires.slice(0, 5).map((wire) => JSON.parse(stdout).pins.find(({ line }) => line === wire.pin));
    assert.deepEqual(
      rows.map(({ name, owner, direction, level, device }) => [name, owner, direction, level, device]),
      [
        ['SURVEY_RELAY', 'pinlane:relay', 'out', 0, 'relay'],
        [undefined, 'pinlane:door', 'in', 1, 'door'],
        [undefined, 'fan-driver', 'in', undefined, undefined],
        [undefined, 'sysfs', 'out', 1, undefined],
        ['SURVEY_FREE', undefined, 'in', undefined, undefined],
      ],
    );
    assert.match(rows[4].stable, /^gpio-sim\.\d+:4$/);
    assert.deepEqual([wires[0].level(), wires[1].level(), wires[3].level()], [0, 1, 1]);
  });

  it('doctor names holders and aliases, and touches nothing', async () => {
    const exported = exportedPins();
    const found = await doctor(`
      outputs.relay = { pin = "SURVEY_RELAY" }
      outputs.fan = { pin = "${wires[2].pin}" }
      outputs.stale = { pin = "${wires[3].pin}", backend = "cdev" }
      outputs.free = { pin = "SURVEY_FREE" }
      outputs.alias = { pin = "${wires[4].pin}" }
      inputs.pulled = { pin = "${wires[5].pin}", pull = "up" }
      leds.status = { onboard = "survey::led" }`);
    for (const topic of ['kernel', 'chips', 'sysfs', 'cdev', 'leds.status']) assert.match(found[topic], /^ok/);
    assert.match(found['outputs.relay'], /^ok: .*held by a running pinlane/);
    assert.match(found['outputs.fan'], /^fault: .*held by "fan-driver"/);
    assert.match(found['outputs.stale'], /^fault: .*unexport/);
    assert.match(found['outputs.free'], /^ok: .*through sysfs/);
    assert.match(found['outputs.alias'], /^fault: .*already used by outputs.free/);
    assert.match(found['inputs.pulled'], /^ok: .*through cdev/);
    assert.deepEqual([exportedPins(), wires[5].level()], [exported, 0]);
  });

  it('doctor tells a user without permission which file, and the fix', async () => {
    const folder = scratchFolder();
    for (const each of [folder, path.dirname(folder)]) chmodSync(each, 0o755);
    const file = path.join(folder, 'p.toml');
    writeFileSync(file, `outputs.free = { pin = "${wires[4].pin}" }\nleds.status = { onboard = "survey::led" }`);
    const args = ['doctor', '--config', file, '--state-dir', folder, '--socket', daemon.socket];
    const { status, stdout, stderr } = await pinlane(args, { uid: NOBODY, gid: NOBODY });
    assert.equal(status, 1, stdout + stderr);
    assert.match(stdout, /^FAULT +cdev +No permission to use \/dev\/gpiochip\d.*user nobody.*(udev|usermod)/m);
    assert.match(stdout, /^FAULT +outputs.free +No permission to use /m);
    assert.match(stdout, /^FAULT +leds.status +No permission to use .*brightness/m);
  });
});
