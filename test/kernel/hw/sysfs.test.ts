import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { listChips } from '../../../hw/gpio/chips.js';
import { listLines, probeBackends } from '../../../hw/survey.js';
import { pinSource } from '../../hw/rig.js';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';
import { useLab } from '../support/linux.js';
import { addChip, exportedPins, read, wire } from '../support/wires.js';

describe('sysfs GPIO', () => {
  const line = wire(3, 4);
  const lab = useLab(line);
  const source = (settings) => pinSource(line.pin, 'sysfs', settings);
  const setting = (name) => read(`${line.folder}/${name}`);

  it('reads each base from the kernel', () => {
    const bases = listChips().map(({ name, base, lines }) => `${name} ${base} ${lines}`);
    assert.deepEqual(bases, ['gpiochip0 512 32', 'gpiochip1 544 32', 'gpiochip2 576 32', 'gpiochip3 608 32']);
  });

  it('finds a line by its name', async () => {
    const chip = addChip('named', { names: { 5: 'PUMP' } });
    try {
      const pump = await lab.hardware.openOutput('pump', pinSource('PUMP', 'auto'), 1);
      assert.deepEqual([pump.info.where, chip.wire(5).level()], [chip.wire(5).pin, 1]);
      pump.close();
    } finally {
      chip.remove();
    }
  });

  it('adopts an input with its active_low, and leaves it exported and as it was', async () => {
    line.export({ direction: 'in', active_low: 1, edge: 'rising' });
    const input = await lab.hardware.openInput('in', source());
    const seen = lab.record(input);
    for (const level of [1, 0]) {
      line.drive(level);
      await eventually(() => seen.levels().at(-1) === level);
    }
    input.close();
    assert.deepEqual([setting('edge'), setting('active_low')], ['rising', '1']);
    assert.match(input.info.note, /exported already/);
  });

  it('turns an adopted input that has an interrupt into an output', async () => {
    line.export({ direction: 'in', active_low: 1, edge: 'both' });
    const output = await lab.hardware.openOutput('out', source(), 1);
    assert.deepEqual([line.level(), output.read()], [1, 1]);
    output.write(0);
    output.close();
    assert.deepEqual([line.level(), setting('direction')], [0, 'out']);
  });

  it('keeps driving an output that is closed while on, until a later run turns it off', async () => {
    (await lab.hardware.openOutput('out', source(), 1)).close();
    assert.equal(line.level(), 1);
    const later = await lab.open();
    await later.releaseLeftovers();
    assert.equal(line.level(), 1);
    (await later.openOutput('out', source(), 0)).close();
    assert.deepEqual([line.level(), exportedPins()], [0, []]);
  });

  it('hands a line that it left exported over to the character device', async () => {
    (await lab.hardware.openOutput('out', source(), 1)).close();
    await lab.hardware.openOutput('out', source({ backend: 'cdev' }), 1);
    assert.deepEqual([line.level(), exportedPins()], [1, []]);
  });

  it('goes on driving such a line if the claim is given up, as by a start that fails', async () => {
    (await lab.hardware.openOutput('out', source(), 1)).close();
    const claimed = await lab.hardware.openOutput('out', source({ backend: 'cdev' }));
    assert.equal(claimed.read(), 1);
    claimed.close();
    assert.deepEqual([line.level(), exportedPins().length], [1, 1]);
  });

  it('polls a line that has no edge file, and says so', async () => {
    // Every simulated line has an interrupt, so the file is hidden behind a folder that lacks it.
    line.export();
    const [real, cover] = [scratchFolder(), scratchFolder()];
    for (const name of ['value', 'direction', 'active_low']) symlinkSync(`${real}/${name}`, `${cover}/${name}`);
    execFileSync('mount', ['--bind', '--make-private', line.folder, real]);
    execFileSync('mount', ['--bind', cover, line.folder]);
    try {
      const input = await lab.hardware.openInput('in', source());
      const seen = lab.record(input);
      line.drive(1);
      await eventually(() => seen.edges.length > 0);
      assert.equal(input.info.note, 'polled every 10 ms, as the line has no interrupt');
    } finally {
      execFileSync('umount', ['--lazy', line.folder, real]);
    }
  });

  it('fails a write to a pin that somebody has unexported, and opens it again', async () => {
    const output = await lab.hardware.openOutput('out', source(), 0);
    writeFileSync('/sys/class/gpio/unexport', String(line.number));
    assert.throws(() => output.write(1), /gpiochip3:4 has vanished/);
    output.close();
    await lab.hardware.openOutput('out', source(), 1);
    assert.equal(line.level(), 1);
  });

  for (const [what, silence, message] of [
    ['turned off', () => writeFileSync(`${line.folder}/edge`, 'none'), /interrupt of gpiochip3:4 was turned off/],
    ['unexported', () => writeFileSync('/sys/class/gpio/unexport', String(line.number)), /has vanished/],
  ]) {
    it(`notices an interrupt that somebody has ${what}, and has it again after opening anew`, async () => {
      const input = await lab.hardware.openInput('in', source());
      const seen = lab.record(input);
      silence();
      await eventually(() => seen.faults.length > 0);
      assert.match(seen.faults[0].message, message);
      input.close();
      await lab.hardware.openInput('in', source());
      assert.equal(setting('edge'), 'both');
    });
  }

  it('reports an edge once, also if the line is read before its interrupt is served', async () => {
    const input = await lab.hardware.openInput('in', source());
    const seen = lab.record(input);
    line.drive(1);
    assert.equal(input.read(), 1);
    await eventually(() => seen.edges.length > 0);
    line.drive(0);
    await eventually(() => seen.levels().at(-1) === 0);
    assert.deepEqual([seen.levels(), seen.lost()], [[1, 0], 0]);
  });

  it('leaves an input to the character device if only an earlier run has exported its line', async () => {
    (await lab.hardware.openOutput('out', source({ safe: 0 }), 0)).close();
    const input = await lab.hardware.openInput('in', source({ backend: 'auto' }));
    assert.deepEqual([input.info.backend, exportedPins()], ['cdev', []]);
  });

  it('shows holders and levels to a survey', async () => {
    await lab.hardware.openOutput('out', source(), 1);
    await lab.hardware.openInput('door', pinSource('gpiochip3:5', 'cdev'));
    const lines = listLines(listChips()[3]).slice(4, 7);
    assert.deepEqual(
      lines.map(({ consumer, direction, level }) => [consumer, direction, level]),
      [
        ['sysfs', 'out', 1],
        ['pinlane:door', 'in', undefined],
        [undefined, 'in', undefined],
      ],
    );
    assert.ok(probeBackends(listChips()).every(({ present, problem }) => present && !problem));
  });
});
