import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { boardById } from '../../../hw/boards/profiles.js';
import { startBoard, toml } from '../../kernel/support/board.js';
import { useLab } from '../../kernel/support/linux.js';
import { pinlane } from '../../support/daemon.js';
import { pwmPin } from '../support/pwm.js';

describe('two channels of one ehrpwm chip', () => {
  const lab = useLab();
  const [a, b] = [0, 1].map(pwmPin);
  const levels = () => [a.level(), b.level()];
  let hardware, board;
  const open = ({ channel }, settings, level) =>
    hardware.openOutput(channel, { type: 'pwm', channel, activeLow: false, ...settings }, level);

  beforeEach(async () => (hardware = await lab.open({ board: boardById('beaglebone') })));
  afterEach(async () => {
    await board?.stop();
    await hardware.close();
    [a, b].forEach((pin) => pin.reset());
  });

  it('change their frequency by a reload, and stay off as active-low loads through that, a kill and `safe`', async () => {
    const config = (kind, settings) =>
      toml({ [`${kind}.a`]: { pwm: a.channel, ...settings }, [`${kind}.b`]: { pwm: b.channel, ...settings } });
    const reload = (...args) => (writeFileSync(board.configFile, config(...args)), board.client.run('reload'));
    board = await startBoard({ config: config('leds', { frequency: 1000 }) });
    await board.client.set('a', 0.25);
    await reload('leds', { frequency: 2000 });
    await board.client.set('a', 0.25);
    await board.client.set('b', 0.5);
    assert.deepEqual([levels(), a.hz(), b.hz()], [[0.25, 0.5], 2000, 2000]);

    writeFileSync(board.configFile, toml({ 'leds.a': { pwm: a.channel, frequency: 500 } }));
    await board.client.run('reload');
    await board.client.set('a', 0.25);
    assert.deepEqual([levels(), a.hz()], [[0.25, 0], 500]);

    await reload('outputs', { frequency: 1000, active_low: true });
    await reload('outputs', { frequency: 2000, active_low: true });
    assert.deepEqual(levels(), [1, 1]);
    await board.client.set('a', true);
    assert.deepEqual(levels(), [0, 1]);
    const hz = a.hz();

    await board.stop('SIGKILL');
    writeFileSync(board.configFile, config('outputs', { frequency: 4000, active_low: true }));
    const { status, stderr } = await pinlane([
      'safe',
      '--config',
      board.configFile,
      '--state-dir',
      board.stateDir,
      '--socket',
      board.socket,
    ]);
    assert.deepEqual([status, stderr, levels(), a.hz()], [0, '', [1, 1], hz]);
  });

  it('stay off as active-low loads through a restart with another frequency, and then dim at it', async () => {
    for (const output of [await open(a, { activeLow: true }, 0), await open(b, { activeLow: true }, 0)]) output.close();
    const faster = { activeLow: true, frequencyHz: 2000 };
    const first = await open(a, faster, 0);
    await open(b, faster, 0);
    assert.deepEqual(levels(), [1, 1]);
    first.write(0.25);
    assert.deepEqual([levels(), a.hz(), b.hz()], [[0.75, 1], 2000, 2000]);
  });

  it('take a new frequency beside one that has been dropped, and is held off by running', async () => {
    (await open(a, { activeLow: true, frequencyHz: 2000 }, 0)).close();
    (await open(b, { frequencyHz: 500 }, 0)).write(0.5);
    assert.deepEqual([levels(), b.hz()], [[1, 0.5], 500]);
  });

  it('keep their ratio when a period is refused, and can still be turned off', async () => {
    for (const pin of [a, b]) pin.set({ period: 1e6, duty_cycle: 1e6, enable: 1 });
    const output = await open(a, { activeLow: true, frequencyHz: 2000 });
    assert.throws(
      () => output.write(0.25),
      /cannot run at 2000 Hz: its chip has one frequency, and pwmchip\d:1 has 1000 Hz/,
    );
    assert.deepEqual(levels(), [1, 1]);
    output.write(1);
    output.write(0);
    assert.deepEqual([levels(), a.hz()], [[1, 1], 1000]);
  });

  it("refuse the claim for a frequency that is not the other's, whoever has that, and move nothing", async () => {
    const other = await open(b, {}, 0.5);
    await assert.rejects(open(a, { frequencyHz: 2000 }), { claimedBy: 'P9_16', message: /P9_16 has 1000 Hz/ });
    other.write(0);
    other.close();
    b.set({ period: 1e6, duty_cycle: 5e5, enable: 1 });
    await assert.rejects(open(a, { frequencyHz: 2000 }), /has 1000 Hz/);
    assert.deepEqual([levels(), a.isExported()], [[0, 0.5], false]);
  });

  it('are not stopped with an inversed polarity, which would force the pin low', async () => {
    a.set({ period: 1e6, polarity: 'inversed' });
    (await open(a, { activeLow: true }, 0)).close();
    assert.equal(a.level(), 1);
  });

  it('do not blame each other for a tone that is too low for the chip', async () => {
    const buzzer = await hardware.openTone('beeper', { type: 'pwm', channel: a.channel, activeLow: false });
    buzzer.tone(0);
    assert.throws(() => buzzer.tone(0.5), /cannot run at 0.5 Hz: its chip refuses that/);
    assert.equal(a.level(), 0);
  });
});
