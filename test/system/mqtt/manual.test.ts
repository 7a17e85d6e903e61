import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { eventually } from '../../support/eventually.js';
import { BIN, ROOT } from '../../support/paths.js';
import { useSite } from './site.js';

const page = readFileSync(path.join(ROOT, 'docs/reference/mqtt.md'), 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(([, text]) => text);

describe('docs/reference/mqtt.md', () => {
  const site = useSite();

  it('shows what its boards and commands do', async () => {
    const broker = await site.broker();
    const configs = blocks('toml').map((text) => text.replace('mqtt://127.0.0.1:1883', broker.url));
    const [porch, hall] = await Promise.all(configs.map((config) => site.board('', '', { config })));
    const programs = [
      ...['pub', 'sub'].map(
        (end) => `mosquitto_${end}() { command mosquitto_${end} -h 127.0.0.1 -p ${new URL(broker.url).port} "$@"; }`,
      ),
      `pinlane() { "${process.execPath}" "${BIN}" "$@"; }`,
    ].join('\n');
    const shell = (line) =>
      new Promise((resolve) =>
        execFile('bash', ['-c', `${programs}\n${line}`], { cwd: porch.stateDir }, (_, stdout) => resolve(stdout)),
      );

    for (const step of blocks('console').join('').split(/^\$ /m).slice(1)) {
      const [line, ...output] = step.split('\n');
      await eventually(async () => assert.equal(await shell(line), output.join('\n')) ?? true, line, 30_000);
    }

    const seen = await broker.subscribe();
    await porch.ctl('press', 'bell');
    await seen.sees('pinlane/hall/lamp/state', /"ON"/);
    await hall.ctl('press', 'opener');
    await seen.sees('pinlane/porch/relay/state', /"ON"/);
    await porch.stop();
    await shell(/`(mosquitto_sub .*--remove-retained.*?)`/.exec(page)[1].replace('NAME', 'porch'));
    assert.deepEqual((await broker.subscribe('pinlane/porch/#')).messages, []);
  });
});
