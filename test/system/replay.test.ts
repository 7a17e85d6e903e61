import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Trace } from '../../src/trace/trace.js';
import { pinlane, startDaemon } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { blocksOf, readPage } from '../support/manual.js';
import { ROOT, scratchFolder } from '../support/paths.js';
import { simonConfig } from '../support/simon-bot.js';
import { fileWith } from '../trace/recording.js';

const LAB_GAME = path.join(ROOT, 'test/trace/lab-game.trace');
const MANUAL = readPage('docs/reference/replay.md');
const BELL = blocksOf('docs/start/recipes.md', 'toml')[0].code;

/** Has sigrok read a dump and write it again. Gives a function from a signal's name to the levels that it took. */
function readWithSigrok(vcd) {
  const text = execFileSync('sigrok-cli', ['-I', 'vcd', '-i', vcd, '-O', 'vcd'], { encoding: 'utf8' });
  const words = text.split('$enddefinitions $end')[1].split(/\s+/);
  return (name) => {
    const [, id] = new RegExp(`\\$var wire 1 (\\S) ${name} `).exec(text);
    return words.filter((word) => word === `0${id}` || word === `1${id}`).map((word) => Number(word[0]));
  };
}

describe('pinlane replay', () => {
  it('repeats what pinlane run --record saw, even after SIGKILL, and reports a change of config', async () => {
    const file = path.join(scratchFolder(), 'bell.trace');
    const daemon = await startDaemon({ config: BELL, args: ['--record', file] });
    try {
      await daemon.ctl('press', 'bell');
      await eventually(() => readFileSync(file, 'utf8').includes('"name":"chime","value":0}\n'));
    } finally {
      await daemon.stop('SIGKILL');
    }
    const same = await pinlane(['replay', file, '--tolerance', '10s']);
    assert.equal(same.status, 0, same.stdout + same.stderr);
    const config = fileWith(BELL.replace('pulse chime 500ms', 'set chime on'));
    const changed = await pinlane(['replay', file, '--tolerance', '10s', '--config', config]);
    assert.equal(changed.status, 1);
    const timeless = (text) => text.replace(/[\d.]+ ?m?s\b/g, 'TIME');
    for (const { stdout } of [same, changed]) {
      const [note, ...rest] = stdout.split('\n');
      assert.match(note, /^Note: The trace is cut short/);
      assert.ok(rest.length > 2 && timeless(MANUAL).includes(timeless(rest.join('\n'))), stdout);
    }
    const { difference } = JSON.parse(
      (await pinlane(['replay', file, '--tolerance', '10s', '--config', config, '--json'])).stdout,
    );
    assert.equal(difference.kind, 'missing');
    assert.equal((await pinlane(['replay', file, '--config', fileWith('[nonsense]')])).status, 78);
  });

  it('writes a dump in which sigrok finds every device and every edge', async () => {
    const vcd = path.join(scratchFolder(), 'game.vcd');
    assert.equal((await pinlane(['replay', LAB_GAME, '--vcd', vcd])).status, 0);
    const trace = Trace.open(LAB_GAME);
    const entries = [...trace.entries()];
    const levelsOf = readWithSigrok(vcd);
    for (const { name } of trace.header.config.devices) {
      const recorded = entries.filter((entry) => entry.name === name).map(({ level, value }) => level ?? value);
      assert.deepEqual(levelsOf(name), [0, ...recorded], name);
    }
  });

  it('writes a dump that sigrok reads to the end though it has tones and dimmed LEDs', async () => {
    const [file, vcd] = ['trace', 'out.vcd'].map((name) => path.join(scratchFolder(), name));
    const daemon = await startDaemon({ config: simonConfig({ top: 'mode = "idle"' }), args: ['--record', file] });
    try {
      for (const line of ['tone buzzer 440 10ms', 'set red 40%', 'pulse blue 10ms'])
        await daemon.ctl(...line.split(' '));
    } finally {
      await daemon.stop();
    }
    assert.equal((await pinlane(['replay', file, '--tolerance', '10s', '--vcd', vcd])).status, 0);
    const levels = ['buzzer', 'red', 'blue'].map(readWithSigrok(vcd));
    assert.deepEqual(
      levels.map((each) => each.join('')),
      ['010', '01', '010'],
    );
  });
});
