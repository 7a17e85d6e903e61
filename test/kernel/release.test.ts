import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { copyOf, readJson } from '../release/released.js';
import { pinlane } from '../support/daemon.js';
import { addLed } from './support/uleds.js';
import { addChip, read, resetWires } from './support/wires.js';

describe('the safe.json and hardware.json of a killed 0.1.0', () => {
  let chip, status, beacon;
  before(() => {
    chip = addChip('release');
    [status, beacon] = [addLed('release:green:status'), addLed('release:red:beacon')];
  });
  after(() => {
    resetWires();
    for (const each of [chip, status, beacon]) each?.remove();
  });

  /** The files name a chip that no computer has, with sysfs numbers from 640, in a boot that never was. */
  function copyForThisBoot() {
    const copy = copyOf('killed');
    for (const file of ['safe.json', 'hardware.json'].map((name) => path.join(copy, name))) {
      const text = readFileSync(file, 'utf8')
        .replace(/gpiochip9000:(\d)/g, (_, line) => chip.wire(Number(line)).pin)
        .replace(/\b64(\d)\b/g, (_, line) => chip.wire(Number(line)).number)
        .replace(/(?<="boot":")[^"]+/, read('/proc/sys/kernel/random/boot_id'));
      writeFileSync(file, text);
    }
    return copy;
  }

  it('let "pinlane safe" put the wires right', async () => {
    const [heater, pump, cooler, valve, green, door, lid] = [0, 1, 2, 3, 4, 5, 6].map(chip.wire);
    // As the daemon left them. The pump is active low, with a resistor that holds it off.
    pump.drive(1);
    for (const wire of [heater, valve, green]) wire.export({ direction: 'high' });
    for (const wire of [pump, cooler]) wire.export({ direction: 'low' });
    for (const wire of [door, lid]) wire.export();
    for (const led of [status, beacon]) led.set('brightness', 255);

    const copy = copyForThisBoot();
    const { file } = readJson('fixtures/killed/safe.json');
    const flags = ['--config', file, '--state-dir', copy, '--socket', path.join(copy, 'control.sock')];
    const { stdout, stderr } = await pinlane(['safe', ...flags]);

    const levels = [heater, pump, cooler, valve, green].map((wire) => wire.level());
    assert.deepEqual([...levels, beacon.brightness()], [0, 1, 1, 1, 0, 0], stdout + stderr);
    // Only hardware.json knows the LED's trigger, and that another program had exported the lid's pin.
    assert.deepEqual([status.trigger(), status.get('delay_on'), status.get('delay_off')], ['timer', '1234', '567']);
    assert.deepEqual([door.isExported(), lid.isExported()], [false, true]);
    // The lab has no PWM.
    assert.deepEqual((stdout + stderr).match(/^\w+(?=: NOT SAFE)/gm).sort(), ['beeper', 'fan', 'lamp']);
  });
});
