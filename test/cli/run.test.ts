import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { pinlane } from '../support/daemon.js';
import { scratchFolder } from '../support/paths.js';

async function refusal(config, ...flags) {
  const cwd = scratchFolder();
  if (config !== undefined) writeFileSync(path.join(cwd, 'my.toml'), config);
  const places = ['--state-dir', cwd, '--socket', path.join(cwd, 's'), '--telnet', 'off'];
  const { status, stdout, stderr } = await pinlane(['run', '--config', 'my.toml', ...places, ...flags], { cwd });
  assert.doesNotMatch(stdout + stderr, /^\s+at /m, 'a stack trace');
  return `${status} ${stderr}`;
}

describe('pinlane run', () => {
  it('exits with 78 for a missing config', async () => {
    assert.match(await refusal(undefined), /^78 my.toml: There is no such file/);
  });

  it('exits with 78 for a wrong config, and gives every fault with its line at once', async () => {
    const config = '[leds.a]\npinn = 1\n[[rules]]\nevery = "1s"\ndo = ["togle a"]';
    assert.match(await refusal(config, '--sim'), /^78 my.toml:2: .*"pin".*\nmy.toml:5: .*Did you mean "toggle"/);
  });

  it('exits with 1 for missing hardware, and names --sim', async () => {
    assert.match(await refusal('[leds.a]\npin = "gpiochip97:1"'), /^1 .*my.toml:1: leds.a: .*--sim/);
  });

  it('exits with 78 if asked for a game that has no pads', async () => {
    assert.match(await refusal('', '--sim', '--mode', 'simon'), /^78 .*Add a \[simon\] section/);
  });

  it('exits with 2 for wrong usage', async () => {
    assert.match(await refusal('', '--simm'), /^2 .*unknown option[^]*Did you mean --sim/);
    assert.match(await refusal('', '--web', 'nowhere:x'), /^2 .*Write HOST:PORT/);
    assert.equal((await pinlane([])).status, 2);
  });
});
