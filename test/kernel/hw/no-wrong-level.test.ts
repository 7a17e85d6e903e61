import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { BIN, scratchFolder } from '../../support/paths.js';
import { startBoard, toml } from '../support/board.js';
import { addLed } from '../support/uleds.js';
import { addChip, exportedPins, read, resetWires, tool } from '../support/wires.js';

const CASES = ['sysfs', 'cdev'].flatMap((backend) =>
  [false, true].flatMap((active_low) =>
    ['off', 'on', 'keep', 'restore'].flatMap((initial) =>
      ['off', 'on', 'keep'].map((safe) => ({ backend, active_low, initial, safe })),
    ),
  ),
);

const withoutRepeats = (levels) => levels.filter((level, index) => level !== levels[index - 1]);
const startLevel = ({ initial }, now, remembered) => ({ off: 0, on: 1, keep: now, restore: remembered })[initial];
const safeLevel = ({ safe }, now) => ({ off: 0, on: 1, keep: now })[safe];

// The tests are stages of one story, in which 48 relays each have a resistor that holds them off.
describe('outputs of every back end, polarity and policy', () => {
  const stateDir = scratchFolder();
  const log = `${scratchFolder()}/levels`;
  let chip, outputs, config, witness, led, meter, foreign;

  before(() => {
    chip = addChip('relays', { lines: CASES.length + 2 });
    outputs = CASES.map((policy, line) => {
      const name = `${policy.backend}_${policy.active_low ? 'low' : 'high'}_${policy.initial}_${policy.safe}`;
      return { ...policy, policy, name, wire: chip.wire(line), level: 0, remembered: 0 };
    });
    for (const { wire, active_low } of outputs) wire.drive(active_low);
    [meter, foreign] = [chip.wire(CASES.length), chip.wire(CASES.length + 1)];
    foreign.export();
    led = addLed('lab:red:heart');
    led.set('trigger', 'timer');
    led.set('delay_on', 321);
    config = toml({
      ...Object.fromEntries(outputs.map(({ name, wire, policy }) => [`outputs.${name}`, { pin: wire.pin, ...policy }])),
      'inputs.meter': { pin: meter.pin, backend: 'sysfs' },
      'inputs.foreign': { pin: foreign.pin, backend: 'sysfs' },
      'leds.heart': { onboard: led.name },
    });
    witness = [tool('witness'), log, ...outputs.map(({ wire }) => wire.valueFile), '--'];
  });

  after(() => {
    resetWires();
    led.remove();
    chip.remove();
  });

  /** Asserts that each wire showed the levels of `stages`, and no other however briefly. */
  function assertShown(...stages) {
    const changes = read(log)
      .split('\n')
      .slice(1)
      .map((line) => line.split(' ').map(Number));
    const [shown, expected] = [{}, {}];
    outputs.forEach((output, index) => {
      const levels = [output.level, ...stages.map((stage) => (output.level = stage(output)))];
      expected[output.name] = withoutRepeats(levels).join('');
      shown[output.name] = changes
        .flatMap(([wire, level]) => (wire === index ? [level ^ output.active_low] : []))
        .join('');
    });
    assert.deepEqual(shown, expected);
  }

  async function run(levelOf, signal) {
    const board = await startBoard({ config, stateDir, launcher: witness });
    try {
      if (levelOf) for (const output of outputs) await board.client.set(output.name, levelOf(output));
    } finally {
      process.kill(Number(/pid (\d+)/.exec(read(log))[1]), signal);
      await board.exited;
    }
  }

  const started = (output) => startLevel(output, output.level, output.remembered);
  const stopped = (output) => safeLevel(output, output.level);
  const set = (level) => (output) => (output.remembered = level);

  it('go from a cold start to on, and to safe at a stop', async () => {
    await run(() => 1, 'SIGTERM');
    assertShown(started, set(1), stopped);
  });

  it('stay exported and driven on sysfs', () => {
    const held = outputs.filter(({ backend }) => backend === 'sysfs');
    assert.deepEqual(
      new Set(exportedPins()),
      new Set([foreign, ...held.map(({ wire }) => wire)].map(({ number }) => number)),
    );
  });

  it('go from a restart to off, and to safe at a stop', async () => {
    await run(() => 0, 'SIGINT');
    assertShown(started, set(0), stopped);
  });

  it('hold their level at a SIGKILL on sysfs, and fall to safe on the character device', async () => {
    const unsafe = (output) => 1 - safeLevel(output, 0);
    await run(unsafe, 'SIGKILL');
    assertShown(started, unsafe, (output) => (output.backend === 'cdev' ? stopped(output) : output.level));
    assert.deepEqual([led.trigger(), meter.isExported()], ['none', true]);
  });

  it('are put right by `pinlane safe`, with the LED, and only our own pins are unexported', async () => {
    const flags = ['--config', `${stateDir}/pinlane.toml`, '--state-dir', stateDir];
    await promisify(execFile)(witness[0], [...witness.slice(1), process.execPath, BIN, 'safe', ...flags]);
    assertShown(stopped);
    assert.deepEqual([led.trigger(), led.get('delay_on')], ['timer', '321']);
    assert.deepEqual([meter.isExported(), foreign.isExported()], [false, true]);
  });

  it("are watched closely enough to show the click of writing `out` to an active-low relay's direction", async () => {
    const { wire } = outputs.find(({ name }) => name === 'sysfs_low_off_off');
    resetWires();
    wire.export();
    const naive = `echo out > ${wire.folder}/direction; echo 1 > ${wire.folder}/value`;
    await promisify(execFile)(tool('witness'), [log, wire.valueFile, '--', 'bash', '-c', naive]);
    assert.deepEqual(read(log).split('\n').slice(1), ['0 1', '0 0', '0 1']);
  });
});
