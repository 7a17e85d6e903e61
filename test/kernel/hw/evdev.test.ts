import assert from 'node:assert/strict';
import { eventually } from '../../support/eventually.js';
import { useLab } from '../support/linux.js';
import { addKeys } from '../support/uinput.js';

const [BUTTON, OTHER] = [0x114, 0x113];

describe('an evdev key', () => {
  const lab = useLab();
  let devices;
  const add = (...args) => devices[devices.push(addKeys(...args)) - 1];
  const open = (settings) =>
    lab.hardware.openInput('user', { type: 'evdev', device: 'gpio-keys', code: BUTTON, activeLow: false, ...settings });
  beforeEach(() => (devices = []));
  afterEach(() => devices.forEach((device) => device.remove()));

  it('is found by name and key, and gives presses and releases on our clock', async () => {
    add('gpio-keys', [OTHER]);
    const keys = add('gpio-keys', [BUTTON, OTHER]);
    const seen = lab.record(await open());
    const beforeMs = lab.scheduler.now();
    for (const [code, value] of [
      [BUTTON, 1],
      [OTHER, 1],
      [BUTTON, 2],
      [BUTTON, 0],
    ])
      keys.key(code, value);
    await eventually(() => seen.levels().at(-1) === 0);
    assert.deepEqual(seen.levels(), [1, 0]);
    assert.ok(seen.edges.every(({ timeMs }) => timeMs > beforeMs - 5 && timeMs < lab.scheduler.now()));
  });

  it('loses no waiting event to a read of the state', async () => {
    const keys = add('gpio-keys', [BUTTON]);
    const input = await open({ activeLow: true });
    keys.key(BUTTON, 1);
    assert.equal(input.read(), 0);
    const seen = lab.record(input);
    await eventually(() => seen.edges.length > 0);
    assert.deepEqual(seen.levels(), [0]);
  });

  it("reports an overflow of the kernel's buffer, and ends at the key's level", async () => {
    const keys = add('gpio-keys', [BUTTON]);
    const input = await open();
    for (let edge = 1; edge <= 501; edge++) keys.key(BUTTON, edge % 2);
    const seen = lab.record(input);
    await eventually(() => seen.lost() > 0);
    assert.equal(seen.levels().at(-1), 1);
  });

  it('vanishes with its device, and is found again under a new number', async () => {
    const keys = add('gpio-keys', [BUTTON]);
    const input = await open();
    const seen = lab.record(input);
    keys.remove();
    await eventually(() => seen.faults.length > 0);
    assert.match(seen.faults[0].message, /gpio-keys:276 has vanished/);
    await seen.detach();
    input.close();
    add('mouse', [OTHER]);
    add('gpio-keys', [BUTTON]).key(BUTTON, 1);
    assert.equal((await open()).read(), 1);
  });

  it('names what there is when the device or the key is not', async () => {
    add('gpio-keys', [OTHER]);
    await assert.rejects(open(), /"gpio-keys" has no key with code 276/);
    await assert.rejects(open({ device: 'gpio_keys' }), /no input device "gpio_keys".*choose from: .*"gpio-keys"/);
    await assert.rejects(open({ device: '/dev/null' }), /\/dev\/null is no input device/);
  });
});
