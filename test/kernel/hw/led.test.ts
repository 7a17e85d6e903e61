import assert from 'node:assert/strict';
import { chownSync, readdirSync, statSync } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { useLab } from '../support/linux.js';
import { addLed } from '../support/uleds.js';
import { asMaker, asRoot, MAKER } from '../support/users.js';

describe('an LED class device', () => {
  const lab = useLab();
  let led;
  beforeEach(() => (led = addLed('lab:green:status', 200)));
  afterEach(() => led.remove());

  const open = (initial = 0, settings = {}, hardware = lab.hardware) =>
    hardware.openOutput('status', { type: 'onboard', name: led.name, ...settings }, initial ?? undefined);
  const timer = () => [led.trigger(), led.get('delay_on'), led.get('delay_off')];

  function blinkSlowly() {
    led.set('trigger', 'timer');
    led.set('delay_on', 1234);
    led.set('delay_off', 567);
  }

  /** What udev does. */
  function handOver() {
    const files = readdirSync(led.folder).map((name) => `${led.folder}/${name}`);
    for (const file of files) if (statSync(file).isFile()) chownSync(file, MAKER.id, MAKER.id);
  }

  it('scales to max_brightness, and never rounds a glimmer to off', async () => {
    const driver = await open();
    const shown = [1, 0.5, 0.0001, 0].map((value) => (driver.write(value), led.brightness()));
    assert.deepEqual(shown, [200, 100, 1, 0]);
  });

  it('removes the trigger on taking over, even to turn on, and restores it with its settings', async () => {
    blinkSlowly();
    const driver = await open(1);
    assert.deepEqual([led.trigger(), led.brightness()], ['none', 200]);
    driver.close();
    assert.deepEqual(timer(), ['timer', '1234', '567']);
  });

  it('restores the brightness of an LED, but leaves an output at the level last written', async () => {
    led.set('brightness', 77);
    (await open(0)).close();
    await lab.hardware.close();
    assert.equal(led.brightness(), 77);
    (await open(0, { safe: 0 })).close();
    assert.equal(led.brightness(), 0);
  });

  it('hands a blink to the kernel until the next write', async () => {
    const driver = await open();
    await driver.triggers.start('timer', { delay_on: '300', delay_off: '70' }, 0.5);
    assert.deepEqual(timer(), ['timer', '300', '70']);
    await eventually(() => led.brightness() === 100);
    driver.write(1);
    assert.deepEqual([led.trigger(), led.brightness()], ['none', 200]);
  });

  it('plays a pattern without fading between its steps', async () => {
    const driver = await open();
    await driver.triggers.startPattern([1, 0].map((value) => ({ value, durationMs: 150 })));
    const shown = [];
    await eventually(() => (shown.at(-1) === led.brightness() ? shown.length : shown.push(led.brightness())) > 4);
    assert.deepEqual([led.trigger(), new Set(shown)], ['pattern', new Set([0, 200])]);
  });

  it('watches an LED without taking it over, and takes its own writes for no news', async () => {
    led.set('trigger', 'default-on');
    const driver = await open(null, { pollMs: 5 });
    const seen = lab.record(driver);
    assert.equal(led.trigger(), 'default-on');
    led.set('brightness', 0);
    await eventually(() => seen.edges.length > 0);
    driver.write(1);
    assert.equal(driver.feed.poll(), undefined);
    assert.deepEqual(seen.levels(), [0]);
  });

  it("waits for a trigger's new files without blocking, when starting and when restoring it", async () => {
    blinkSlowly();
    const driver = await open();
    handOver();
    await asMaker(async () => {
      const started = driver.triggers.start('timer', { delay_on: '30' });
      await turn();
      assert.notEqual(led.get('delay_on'), '30');
      asRoot(handOver);
      await started;
      assert.equal(led.get('delay_on'), '30');
      driver.close();
      await turn();
      asRoot(handOver);
      await lab.hardware.close();
    });
    assert.deepEqual(timer(), ['timer', '1234', '567']);
  });

  it('drops a blink that is still waiting for udev when a write overtakes it', async () => {
    const driver = await open();
    handOver();
    await asMaker(async () => {
      const started = driver.triggers.start('timer', { delay_on: '30' }, 1);
      driver.write(0);
      await started;
    });
    assert.deepEqual([led.trigger(), led.brightness()], ['none', 0]);
  });

  it('says when it has vanished', async () => {
    const driver = await open();
    led.remove();
    assert.throws(() => driver.write(1), /lab:green:status has vanished/);
  });
});
