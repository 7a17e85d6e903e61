import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { boardById } from '../../hw/boards/profiles.js';
import { problemsOn } from '../../src/cli/commands/check.js';
import { parseConfig } from '../../src/config/parse.js';
import { checkFile } from '../../src/daemon/check-file.js';
import { pinlane } from '../support/daemon.js';
import { scratchFolder } from '../support/paths.js';

function folderWith(config) {
  const cwd = scratchFolder();
  writeFileSync(path.join(cwd, 'pinlane.toml'), config);
  writeFileSync(
    path.join(cwd, 'there.js'),
    'throw new Error("a check must not run scripts");\nexport default function* () {}',
  );
  return cwd;
}
const check = (config, ...args) => pinlane(['check', ...args], { cwd: folderWith(config) });

const GOOD = `
[outputs.relay]
pin = "p8_07"
active_low = true
[buttons.bell]
pull = "up"
[[rules]]
when = "bell.press"
do = "pulse relay 1s"
[scripts.s]
file = "there.js"
options = { token = "s3cret" }
[mqtt]
url = "mqtt://me:s3cret@localhost"`;

const BAD = `
[scripts.s]
file = "missing.js"
[[rules]]
cron = "61 * * * *"
do = ["sleep 1s",
  "togle relay"]
[outputs.relay]
saef = "off"`;

describe('pinlane check', () => {
  it('prints what it understood, and warnings apart, but no secret', async () => {
    const { status, stdout, stderr } = await check(GOOD);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^relay +output +pin P8_7 +active low, initial off, safe off$/m);
    assert.match(stdout, /^rule +rule1: when bell.press, overlap queue: pulse relay 1s$/m);
    assert.match(stdout, /^pinlane.toml: OK. Name the board/m);
    assert.match(stderr, /^pinlane.toml:6: buttons.bell.pull: Warning: /);
    assert.doesNotMatch(stdout + stderr, /s3cret/);
  });

  it('prints JSON without secrets', async () => {
    const { stdout } = await check(GOOD, 'pinlane.toml', '--json');
    const { ok, devices, mqtt, warnings } = JSON.parse(stdout);
    assert.deepEqual([ok, devices[0].source.pin, mqtt.username, warnings.length], [true, 'P8_7', 'me', 2]);
    assert.doesNotMatch(stdout, /s3cret/);
  });

  it('exits with 78, and a line each for keys, scripts, cron and commands', async () => {
    const { status, stdout, stderr } = await check(BAD);
    assert.deepEqual([status, stdout], [78, '']);
    const [script, cron, command, key, ...rest] = stderr.trimEnd().split('\n');
    assert.match(script, /^pinlane.toml:3: scripts.s.*missing.js/);
    assert.match(cron, /^pinlane.toml:5: rules.*cron: /);
    assert.match(command, /^pinlane.toml:7: .*Did you mean "toggle"/);
    assert.match(key, /^pinlane.toml:9: .*Did you mean "safe"/);
    assert.deepEqual(rest, []);
  });

  it('gives problems as JSON too, that of a missing file included', async () => {
    const { status, stdout } = await check('', 'other.toml', '--json');
    const { ok, file, problems } = JSON.parse(stdout);
    assert.deepEqual([status, ok, file], [78, false, 'other.toml']);
    assert.match(problems[0].message, /no such file/);
  });

  it('does not blame a rule for the mistake of a device', async () => {
    const config = '[leds.a]\npin = 1.5\n[simon]\npads = 3\n[[rules]]\nevery = "1s"\ndo = ["toggle a", "simon start"]';
    const { problems } = await checkFile(path.join(folderWith(config), 'pinlane.toml'));
    assert.deepEqual(
      problems.map(({ line }) => line),
      [2, 4],
    );
  });
});

describe('the pins of a config', () => {
  const relayOn = (pin, board) => `board = "${board}"\n[outputs.relay]\npin = "${pin}"`;

  it('are held against the board that is there, unless the config is for a generic one', () => {
    const problems = (board) =>
      problemsOn(boardById('beaglebone-green-wireless'), parseConfig(relayOn('P8_11', board), 'p'));
    for (const board of ['auto', 'beaglebone']) assert.match(problems(board)[0].message, /P8_11 belongs to/);
    assert.deepEqual(problemsOn(boardById('beaglebone'), parseConfig(relayOn('gpiochip0:1', 'generic'), 'p')), []);
  });

  it("are not taken for a chip's label when they are a slip for a header pin", () => {
    for (const pin of ['gpio1:28', '1:28', 'P8_11:1']) {
      assert.throws(() => parseConfig(relayOn(pin, 'beaglebone'), 'p'), /has no pin/);
    }
    parseConfig(relayOn('1-0020:0', 'beaglebone'), 'p');
  });
});
