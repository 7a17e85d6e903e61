import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { SHELL_ONLY, synopsis } from '../../src/commands/builtin/help.js';
import { COMMANDS } from '../../src/commands/table.js';
import { eventually } from '../support/eventually.js';
import { ROOT } from '../support/paths.js';
import { shellRig } from './support/shell-rig.js';

const read = (file) => readFileSync(path.join(ROOT, file), 'utf8');
const page = read('docs/reference/shell.md');
const transcripts = [...page.matchAll(/^```console\n([^]*?)\n```$/gm)].map(([, text]) => text);
const config = read('config/sim.toml').replace('mode = "simon"', 'mode = "idle"').replace(':2000', ':0');

/** Blanks out what differs from run to run: IDs, times, ports, and with them the widths of columns. */
function steady(text) {
  return text.replace(/(?<=\[)\d+(?=\])|^\d+(?= {2})|\d+\.\d+|(?<=:)\d+/gm, 'N').replace(/ +/g, ' ');
}

describe('docs/reference/shell.md', () => {
  it('lists every command as help does', () => {
    const section = /^## Commands\n[^]*?^## /m.exec(page)[0];
    const listed = [...section.matchAll(/^\| `(.*?)` /gm)].map(([, usage]) => usage.replaceAll('\\|', '|'));
    assert.deepEqual(listed, [...COMMANDS, ...SHELL_ONLY].map(synopsis));
  });

  for (const transcript of transcripts.filter((text) => text.startsWith('pinlane> '))) {
    it(`shows what happens after ${transcript.split('\n')[0]}`, async () => {
      const user = (await shellRig({ config })).terminal();
      const shown = () => steady(user.text.replace(/.*\n/, ''));
      const shows = (text) =>
        eventually(() => shown() === steady(text)).catch(() => assert.equal(shown(), steady(text)));
      for (const { 1: prompt = '', 2: typed, index } of transcript.matchAll(/^(pinlane>| +\.\.\.) (.*)$|^\^C$/gm)) {
        await shows((transcript.slice(0, index) + prompt).trimEnd());
        user.send(prompt ? `${typed}\r` : '\x03');
      }
      await shows(transcript.endsWith('quit') ? transcript : `${transcript}\npinlane>`);
    });
  }

  it('shows what a script gets', async () => {
    const [command, ...output] = transcripts.find((text) => text.startsWith('$ printf')).split('\n');
    const input = /'(.*)'/.exec(command)[1].replaceAll('\\n', '\n');
    assert.equal(await (await shellRig({ config })).pipe(input), `${output.join('\n')}\n`);
  });
});
