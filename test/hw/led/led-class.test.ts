import assert from 'node:assert/strict';
import { folderKernel } from '../folder-kernel.js';
import { tidy } from '../rig.js';

// What the lab's LEDs cannot show. The rest is in test/kernel.
describe('an LED class device, on a folder of files', () => {
  const LED = '/sys/class/leds/led0';
  let kernel, hardware;
  const open = (name = 'led0') => hardware.openOutput('led', { type: 'onboard', name }, 0);

  beforeEach(async () => {
    kernel = folderKernel();
    kernel.write(LED, { brightness: 0, max_brightness: 255, trigger: '[none] timer' });
    hardware = tidy(await kernel.open('raspberrypi'));
  });
  afterEach(() => hardware.close());

  it('restores a trigger from beyond the first page of the list', async () => {
    const many = Array.from({ length: 1000 }, (_, cpu) => `cpu${cpu}`).join(' ');
    kernel.write(LED, { trigger: `none ${many} [mmc0]` });
    (await open()).close();
    assert.equal(kernel.read(`${LED}/trigger`), 'mmc0');
  });

  it('refuses a pattern where the kernel has no such trigger, and changes nothing', async () => {
    const { triggers } = await open();
    assert.deepEqual(triggers.available(), ['none', 'timer']);
    await assert.rejects(triggers.start('pattern'), /no trigger "pattern"\. Choose from: none, timer\./);
    assert.equal(kernel.read(`${LED}/trigger`), 'none');
  });

  it('knows that an LED on a plain GPIO line cannot dim, whatever its maximum', async () => {
    kernel.write(`${LED}/device`, { uevent: 'DRIVER=leds-gpio' });
    const led = await open();
    led.write(0.1);
    assert.deepEqual([led.dimmable, led.read()], [false, 1]);
  });

  it('finds an LED under the name that an older kernel gives it', async () => {
    assert.equal((await open('ACT')).info.where, 'led0');
  });

  it('names the LEDs that there are', async () => {
    await assert.rejects(open('usr9'), /no LED "usr9".*Choose from: led0\./);
  });
});
