import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { boardById } from '../../hw/boards/profiles.js';
import { HardwareError } from '../../hw/driver.js';
import { folderKernel } from './folder-kernel.js';
import { pinSource } from './rig.js';

describe('Linux hardware, on a machine that has none', () => {
  const attempts = {
    'a pin': (hardware) => hardware.openInput('a', pinSource('P8_7', 'auto')),
    'an LED': (hardware) => hardware.openOutput('a', { type: 'onboard', name: 'usr0' }),
    'a buzzer': (hardware) => hardware.openTone('a', { type: 'pwm', channel: 'pwmchip0:0' }),
    'a key': (hardware) => hardware.openInput('a', { type: 'evdev', device: 'gpio-keys', code: 276 }),
  };
  for (const [what, open] of Object.entries(attempts)) {
    it(`says that ${what} is missing, and names --sim`, async () => {
      await assert.rejects(
        open(await folderKernel().open('beaglebone')),
        (error) => error instanceof HardwareError && /^There is no .* --sim\.$/.test(error.message),
      );
    });
  }

  it('still has virtual devices', async () => {
    const lamp = await (await folderKernel().open()).openOutput('lamp', { type: 'virtual' });
    lamp.write(1);
    assert.deepEqual([lamp.info.backend, lamp.read()], ['virtual', 1]);
  });

  it('keeps a line that another process has from this one, until that has ended', async () => {
    const kernel = folderKernel();
    kernel.write('/sys/class/leds/usr0', { brightness: 0, max_brightness: 1 });
    const source = { type: 'onboard', name: 'usr0' };
    const options = { board: boardById('generic'), root: kernel.root, stateDir: `${kernel.root}/other` };
    const holder = `const { LinuxHardware } = await import('${new URL('../../hw/linux.js', import.meta.url)}');
      await (new LinuxHardware(${JSON.stringify(options)})).openOutput('led', ${JSON.stringify(source)});
      process.stdin.resume();
      console.log('held');`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', holder]);
    try {
      await once(child.stdout, 'data');
      await assert.rejects((await kernel.open()).openOutput('led', source), /usr0 is held by another pinlane/);
    } finally {
      child.kill('SIGKILL');
    }
    await once(child, 'close');
    (await (await kernel.open()).openOutput('led', source)).close();
  });

  it('refuses to write through a driver that has been closed', async () => {
    const kernel = folderKernel();
    kernel.write('/sys/class/leds/usr0', { brightness: 0, max_brightness: 1 });
    const led = await (await kernel.open()).openOutput('led', { type: 'onboard', name: 'usr0' });
    led.close();
    assert.throws(() => led.write(1), /usr0 has been closed/);
  });
});
