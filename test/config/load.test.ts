import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { BOARDS } from '../../hw/boards/profiles.js';
import { loadConfig, loadConfigText } from '../../src/config/load.js';
import { readConfig } from '../../src/config/parse.js';
import { ROOT, scratchFolder } from '../support/paths.js';

describe('loading a config', () => {
  const TEXT = '# Tür\n[outputs.relay]\npin = "P8_7"\ninitial = "on"\nmax_on = "500ms"\n';
  let file;
  before(() => (file = path.join(scratchFolder(), 'p.toml')));
  const load = (bytes) => {
    writeFileSync(file, bytes);
    return { ...loadConfig(file), text: undefined };
  };

  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const variants = {
    'with a byte-order mark': `\uFEFF${TEXT}`,
    'as UTF-16': utf16(`\uFEFF${TEXT.replaceAll('\n', '\r\n')}`),
    'as big-endian UTF-16': utf16(`\uFEFF${TEXT}`).swap16(),
    'as UTF-16 without a mark': utf16(TEXT),
    'as big-endian UTF-16 without a mark': utf16(TEXT).swap16(),
    'with CR LF': TEXT.replaceAll('\n', '\r\n'),
    'with CR': TEXT.replaceAll('\n', '\r'),
    'with Latin-1 in a comment': Buffer.from(TEXT, 'latin1'),
    'with values spelt freely': TEXT.replace('P8_7', 'p8_07').replace('"on"', '"ON"').replace('500ms', '0.5 s'),
  };
  for (const [how, bytes] of Object.entries(variants)) {
    it(`gives the same result ${how}`, () => assert.deepEqual(load(bytes), load(TEXT)));
  }

  it('does not guess the code page of a value', () => {
    assert.throws(() => load(Buffer.from('[leds.a]\nonboard = "grün"', 'latin1')), /:2: .*Save the file as UTF-8/);
  });

  it('says why a file cannot be read', () => {
    assert.throws(() => loadConfig(`${file}.missing`), { name: 'ConfigError', message: /missing: There is no such/ });
    assert.throws(() => loadConfig(path.dirname(file)), /This is a folder/);
    assert.throws(() => load(Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 0])), /not text/);
    assert.throws(() => load('#'.repeat(2 ** 20 + 1)), /larger than/);
  });
});

describe('the ready configs', () => {
  const folder = path.join(ROOT, 'config');
  const names = readdirSync(folder).filter((name) => name.endsWith('.toml'));

  for (const name of names) {
    it(`${name} plays Simon, without a warning`, () => {
      const { config, problems, warnings } = readConfig(loadConfigText(path.join(folder, name)), name);
      assert.deepEqual([...problems, ...warnings], []);
      assert.equal(config.mode, 'simon');
      assert.equal(config.shell.eval, name === 'sim.toml');
    });
  }

  it('cover every board', () => {
    for (const { id } of BOARDS) assert.equal(loadConfig(path.join(folder, `${id}.toml`)).board, id);
  });

  it('have the reference wiring for the BeagleBoard', () => {
    const { devices, simon } = loadConfig(path.join(folder, 'beagleboard.toml'));
    const pinOf = (name) => devices.find((device) => device.name === name).source.pin;
    assert.deepEqual(
      simon.pads.map(({ button, led }) => `${pinOf(button)} ${pinOf(led)}`),
      ['139 158', '138 162', '137 161'],
    );
  });
});
