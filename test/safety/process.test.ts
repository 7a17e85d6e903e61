import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { countStart, forgetFailedStarts } from '../../src/daemon/systemd/start-backoff.js';
import { pinlane, startDaemon } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';
import { pump } from './bench.js';

const SCRIPT = '[scripts.s]\nfile = "s.js"\n';
const ON = pump('initial = "on"');

describe("the daemon's process", () => {
  let folder, child, output, exited;
  const write = (name, text) => writeFileSync(path.join(folder, name), text);
  const wires = () => (existsSync(`${folder}/wires`) ? readFileSync(`${folder}/wires`, 'utf8').trim().split('\n') : []);
  const said = (pattern) => eventually(() => pattern.test(output), `${pattern} in ${output}`);

  beforeEach(() => (folder = scratchFolder()));

  function start(config, script = '', more = {}) {
    write('pinlane.toml', config);
    write('s.js', script);
    const env = { ...process.env, NOTIFY_SOCKET: '', ...more };
    child = spawn(process.execPath, [fileURLToPath(new URL('watched-daemon.js', import.meta.url)), folder], { env });
    output = '';
    child.stdout.on('data', (text) => (output += text));
    exited = once(child, 'close').then(([status]) => status);
  }
  afterEach(() => child?.kill('SIGKILL'));

  /** Its loading ends only when the test says so. */
  const SLOW = `console.log('loading');
    await new Promise((resolve) => process.once('SIGUSR2', resolve));
    export default function* () {}`;

  it('drives nothing once SIGTERM has come during a slow start', async () => {
    start(ON + SCRIPT, SLOW.replace('SIGUSR2', 'SIGTERM'));
    await said(/loading/);
    child.kill('SIGTERM');
    assert.deepEqual([await exited, wires()], [0, []]);
  });

  it('makes outputs safe at once if SIGTERM comes during a slow reload, and drives no new one', async () => {
    start(ON, SLOW);
    await said(/ready: /);
    write('pinlane.toml', `${ON}[outputs.fan]\ninitial = "on"\n${SCRIPT}`);
    child.kill('SIGHUP');
    await said(/loading/);
    child.kill('SIGTERM');
    await eventually(() => wires().includes('pump 0'));
    assert.doesNotMatch(output, /did not finish loading/);
    child.kill('SIGUSR2');
    assert.deepEqual([await exited, wires()], [0, ['pump 1', 'pump 0']]);
  });

  it('tells systemd that it is ready, which starts the watchdog, before it drives anything', async () => {
    writeFileSync(`${folder}/systemd-notify`, `#!/bin/sh\necho "$1" >>${folder}/wires\n`, { mode: 0o755 });
    start(ON, '', { NOTIFY_SOCKET: `${folder}/systemd`, PATH: `${folder}:${process.env.PATH}` });
    await said(/ready: /);
    assert.deepEqual(wires(), ['--ready', 'pump 1']);
  });

  it('makes outputs safe if a script calls process.exit', async () => {
    start(ON + SCRIPT, 'export default function* () { process.exit(3); }');
    assert.deepEqual([await exited, wires()], [3, ['pump 1', 'pump 0']]);
  });

  it('stops in order after an error outside any task', async () => {
    start(ON + SCRIPT, 'export default function* () { setImmediate(() => { throw new Error("loose"); }); }');
    assert.deepEqual([await exited, wires()], [1, ['pump 1', 'pump 0']]);
    assert.match(output, /loose[^]*stopped/);
  });

  it('drops log lines that nothing reads, rather than keep them all, and says so', async () => {
    const flood = `for (let n = 0; n < 2000; n++) log.info('x'.repeat(1000)); devices.output('pump').set(true);
      for (;;) { yield* sleep(20); log.info('more'); }`;
    start(pump() + SCRIPT, `export default function* ({ log, devices, sleep }) { ${flood} }`);
    child.stdout.pause();
    await eventually(() => wires().includes('pump 1'));
    child.stdout.resume();
    await said(/\d+ lines were dropped/);
  });
});

describe('a state folder', () => {
  let daemon;
  beforeEach(async () => (daemon = await startDaemon({ config: pump() })));
  afterEach(() => daemon.stop('SIGKILL'));

  it('takes one daemon, by whatever path and socket the second comes, and no `pinlane safe` beside it', async () => {
    const other = scratchFolder();
    symlinkSync(daemon.stateDir, `${other}/link`);
    const flags = ['--config', daemon.configFile, '--state-dir', `${other}/link`, '--socket', `${other}/socket`];
    for (const command of [['run', '--sim', '--telnet', 'off'], ['safe']]) {
      const { status, stderr } = await pinlane([...command, ...flags], { timeout: 20_000 });
      assert.equal(status, 1);
      assert.match(stderr, new RegExp(`process ${daemon.process.pid}\\) is using the state folder`));
    }
  });
});

describe('starts that keep failing under systemd', () => {
  const { env } = process;
  before(() => (process.env = { ...env, NOTIFY_SOCKET: '@none', RUNTIME_DIRECTORY: scratchFolder() }));
  after(() => (process.env = env));

  it('come 3, 6, 12, 24, 48 and then 60 s apart, until one works', () => {
    const waits = () => Array.from({ length: 9 }, () => countStart() / 1000);
    assert.deepEqual(waits(), [0, 0, 3, 9, 21, 45, 57, 57, 57]);
    forgetFailedStarts();
    assert.equal(countStart(), 0);
  });
});
