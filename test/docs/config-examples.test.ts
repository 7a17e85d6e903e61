import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { boardById } from '../../hw/boards/profiles.js';
import { lookUpPin } from '../../hw/boards/look-up.js';
import { checkFile } from '../../src/daemon/check-file.js';
import { formatProblem } from '../../src/toml/config-error.js';
import { loadConfig } from '../../src/config/load.js';
import { readConfig } from '../../src/config/parse.js';
import { blocksOf, PAGES, readPage } from '../support/manual.js';
import { ROOT, scratchFolder } from '../support/paths.js';

async function problemsOf(code) {
  const file = path.join(scratchFolder(), 'pinlane.toml');
  writeFileSync(file, code);
  const { problems, warnings } = await checkFile(file);
  // An example may name a script that its reader has yet to write.
  const scriptLines = readConfig(code, file).config.scripts.map(({ line }) => line);
  const real = problems.filter(({ line }) => !scriptLines.includes(line));
  const traps = warnings.filter(({ key }) => /^rules|\.(initial|max_on)$/.test(key));
  return [...real, ...traps].map((problem) => formatProblem('pinlane.toml', problem));
}

describe('the configs in the manual', () => {
  for (const page of ['README.md', ...PAGES]) {
    for (const { line, code } of blocksOf(page, 'toml')) {
      it(`${page}:${line} passes the check`, async () => assert.deepEqual(await problemsOf(code), []));
    }
  }

  it('give the errors that the recipes show', async () => {
    const page = 'docs/start/recipes.md';
    const spoilt = blocksOf(page, 'toml')[0].code.replace('P8_7', 'P8_3').replace('active_low', 'activ_low');
    assert.deepEqual(await problemsOf(spoilt), blocksOf(page, 'console')[0].code.trim().split('\n').slice(1));
  });
});

describe('the diagrams in wiring.md', () => {
  const sections = readPage('docs/start/wiring.md').split(/^## /m);
  const titles = {
    beagleboard: 'BeagleBoard C4 and xM',
    'beagleboard-xm': 'BeagleBoard C4 and xM',
    beaglebone: 'BeagleBone Black',
    'beaglebone-green-wireless': 'BeagleBone Green Wireless',
    pocketbeagle: 'PocketBeagle',
    raspberrypi: 'Raspberry Pi',
  };

  for (const [id, title] of Object.entries(titles)) {
    it(`show each pad of ${id}.toml on its pin`, () => {
      const section = sections.find((text) => text.startsWith(`${title}\n`));
      const { devices } = loadConfig(path.join(ROOT, 'config', `${id}.toml`));
      for (const { name, kind, source } of devices.filter((device) => device.source?.type === 'pin')) {
        const { gpio, header } = lookUpPin(boardById(id), source.pin);
        const position = header.name.split('_')[1].padStart(2);
        const label = kind === 'led' ? `${name} LED` : name.replace('_', ' ');
        const drawn = [`${label} -- GPIO${gpio} |${position} `, ` ${position}| GPIO${gpio} -- ${label}`];
        assert.ok(
          drawn.some((text) => section.includes(text)),
          name,
        );
      }
    });
  }
});
