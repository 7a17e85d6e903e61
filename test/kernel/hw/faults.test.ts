import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, closeSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { FLAG } from '../../../hw/gpio/cdev-abi.js';
import { requestLine, withChip } from '../../../hw/gpio/cdev-calls.js';
import { pinSource } from '../../hw/rig.js';
import { eventually } from '../../support/eventually.js';
import { startBoard, toml } from '../support/board.js';
import { labHardware } from '../support/linux.js';
import { addKeys } from '../support/uinput.js';
import { addLed } from '../support/uleds.js';
import { AS_MAKER, asMaker, MAKER } from '../support/users.js';
import { addChip, exportedPins, resetWires, wire } from '../support/wires.js';

describe('faults of the hardware', () => {
  const [relay, button] = [wire(1, 20), wire(1, 21)];
  const config = toml({ 'outputs.relay': { pin: relay.pin, initial: 'on' }, 'buttons.start': { pin: button.pin } });
  const cleanUps = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    resetWires(relay, button);
  });

  function makersFolder() {
    const folder = mkdtempSync('/tmp/maker-');
    chownSync(folder, MAKER.id, MAKER.id);
    cleanUps.push(() => rmSync(folder, { recursive: true }));
    return folder;
  }

  function letMakerExport() {
    for (const file of ['/sys/class/gpio/export', '/sys/class/gpio/unexport']) {
      chownSync(file, 0, MAKER.id);
      chmodSync(file, 0o220);
      cleanUps.push(() => (chownSync(file, 0, 0), chmodSync(file, 0o200)));
    }
  }

  it('a held line stops the start, names its holder, and leaves nothing behind', async () => {
    const holder = withChip('/dev/gpiochip1', (fd) => requestLine(fd, 21, 'doorbell', { flags: FLAG.INPUT }));
    cleanUps.push(() => closeSync(holder));
    await assert.rejects(startBoard({ config }), ({ message }) => {
      assert.match(message, /did not start \(1\)/);
      assert.match(message, new RegExp(`start.*gpiochip1:21 is held by "doorbell" \\(process ${process.pid},`));
      assert.doesNotMatch(message, /^\s+at /m);
      return true;
    });
    assert.deepEqual([exportedPins(), relay.level()], [[], 0]);
  });

  it('a slow udev only delays the start of a daemon that is not root', async () => {
    const rules = '/run/udev/rules.d/50-slow.rules';
    const handOver = `/bin/sh -c 'sleep 1; chgrp -R ${MAKER.name} /sys%p; chmod -R g+w /sys%p'`;
    mkdirSync('/run/udev/rules.d', { recursive: true });
    writeFileSync(rules, `SUBSYSTEM=="gpio", ACTION=="add", RUN+="${handOver}"\n`);
    execFileSync('udevadm', ['control', '--reload']);
    // Events of earlier tests must not stand in line before ours.
    execFileSync('udevadm', ['settle']);
    cleanUps.push(() => (rmSync(rules), execFileSync('udevadm', ['control', '--reload'])));
    letMakerExport();
    const board = await startBoard({ config, stateDir: makersFolder(), launcher: AS_MAKER });
    cleanUps.push(board.stop);
    button.drive(1);
    await eventually(async () => (await board.client.get('start')).value === 1);
    // The character device is denied to this user.
    assert.deepEqual([relay.level(), (await board.client.get('start')).backend], [1, 'sysfs']);
    assert.deepEqual([await board.stop(), exportedPins(), relay.level()], [0, [relay.number], 0]);
  });

  it('a missing permission names the file, its group and ours, and the export is undone', async () => {
    letMakerExport();
    const hardware = await labHardware({ stateDir: makersFolder(), permissionWaitMs: 300 });
    let turns = 0;
    const ticker = setInterval(() => turns++, 1);
    cleanUps.push(() => clearInterval(ticker));
    await asMaker(() =>
      assert.rejects(
        hardware.openOutput('relay', pinSource(relay.pin, 'sysfs'), 1),
        /^HardwareError: No permission to use \/sys\/class\/gpio\/gpio564\/direction: its group is root \(mode 644\), and user maker is in .*maker.*udev rules/,
      ),
    );
    assert.deepEqual([exportedPins(), turns > 0], [[], true]);
  });

  it('a group that the user lacks is named, with the command that adds it', async () => {
    chownSync('/dev/gpiochip1', 0, 4242);
    chmodSync('/dev/gpiochip1', 0o660);
    cleanUps.push(() => (chownSync('/dev/gpiochip1', 0, 0), chmodSync('/dev/gpiochip1', 0o600)));
    const hardware = await labHardware({ stateDir: makersFolder(), permissionWaitMs: 0 });
    const opening = () => hardware.openInput('start', pinSource(button.pin, 'cdev'));
    await asMaker(() => assert.rejects(opening(), /\/dev\/gpiochip1: its group is 4242 .*usermod -aG 4242 maker/));
  });

  it('devices that vanish do not take the others down, and work again when they return', async () => {
    const chip = addChip('usb', { names: { 0: 'USB_A', 1: 'USB_B', 2: 'USB_C' } });
    let [keys, led] = [addKeys('usb-keys', [0x114]), addLed('usb:led')];
    cleanUps.push(() => (keys.remove(), led.remove(), chip.remove()));
    const board = await startBoard({
      config: toml({
        'outputs.relay': { pin: relay.pin },
        'inputs.door': { pin: button.pin, backend: 'cdev' },
        'inputs.a': { pin: 'USB_A', backend: 'sysfs' },
        'inputs.b': { pin: 'USB_B', backend: 'cdev' },
        'outputs.c': { pin: 'USB_C' },
        'buttons.key': { evdev: keys.name, code: 'BTN_EXTRA' },
        'leds.lamp': { onboard: led.name },
      }),
    });
    cleanUps.push(board.stop);
    const { client } = board;
    const logged = (pattern) => eventually(() => pattern.test(board.output()), `${pattern} in the log`, 60_000);
    const isOn = (name) => eventually(async () => (await client.get(name)).value === 1, `${name} to be on`);

    chip.unplug();
    keys.remove();
    led.remove();
    await logged(/c failed: .* has vanished/);
    await assert.rejects(client.set('c', true), /c cannot be switched/);
    await client.set('lamp', true).catch(() => {});
    for (const name of ['a', 'b', 'c', 'key', 'lamp']) await logged(new RegExp(`${name} failed: .* has vanished`));
    button.drive(1);
    await isOn('door');
    await client.set('relay', true);
    assert.equal(relay.level(), 1);

    chip.plug();
    [keys, led] = [addKeys('usb-keys', [0x114]), addLed('usb:led')];
    for (const name of ['a', 'b', 'c', 'key', 'lamp']) await logged(new RegExp(`${name} works again`));
    for (const line of [0, 1]) chip.wire(line).drive(1);
    keys.key(0x114, 1);
    for (const name of ['a', 'b', 'key']) await isOn(name);
    await client.set('c', true);
    assert.deepEqual([chip.wire(2).level(), led.brightness()], [1, 255]);
  });
});
