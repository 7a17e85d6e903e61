import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { startDaemon } from '../support/daemon.js';
import { eventually } from '../support/eventually.js';
import { BIN, ROOT, scratchFolder } from '../support/paths.js';

describe('Simon in a real terminal', () => {
  let folder;
  const tmux = (...args) =>
    execFileSync('tmux', ['-S', path.join(folder, 'tmux'), '-f', '/dev/null', ...args], { encoding: 'utf8' });
  const screen = (...flags) => tmux('capture-pane', '-p', ...flags);
  const modes = () => tmux('display', '-p', '#{alternate_on} #{cursor_flag} #{wrap_flag}').trim();
  const type = (...keys) => tmux('send-keys', ...keys);
  const see = (pattern) =>
    eventually(() => pattern.exec(screen())).catch(() => assert.fail(`no ${pattern} on the screen:\n${screen()}`));

  /** Runs `command` in a shell that then reports its status and whether the terminal's settings are as before. */
  function open(command) {
    folder = scratchFolder();
    const line = `trap : INT; echo before; was=$(stty -g); ${command}; echo "status $?"; [ "$was" = "$(stty -g)" ] && echo sane; cat`;
    tmux('new-session', '-d', '-x', '80', '-y', '24', '-c', folder, 'sh', '-c', line);
  }

  const demo = (env = '', flags = '--telnet 127.0.0.1:0') =>
    open(`env -u NO_COLOR ${env} '${process.execPath}' '${BIN}' demo --state-dir . --socket s --web off ${flags}`);

  /** Plays two rounds by keys, and loses the third. The seed and the pace make it safe on a machine of any speed. */
  async function playSeed42() {
    await see(/Round 1[^]*Your turn/);
    type('g');
    await see(/Round 2 +Score 1[^]*Your turn/);
    type('g', 'b');
    await see(/Round 3 +Score 2[^]*Your turn/);
    type('y');
    await see(/Score 2 +Best 2[^]*(Wrong pad: it was green|Press any pad)/);
  }

  afterEach(() => {
    if (folder) tmux('kill-server');
    folder = undefined;
  });

  it('is playable in the demo, on a free port if its own is busy, and q restores the terminal', async () => {
    const busy = createServer().listen(0, '127.0.0.1').unref();
    await once(busy, 'listening');
    demo('', `--telnet 127.0.0.1:${busy.address().port}`);
    const [, port] = await see(/Round 0 +Score 0[^]*\[ g \].*\[ r \].*\[ y \].*\[ b \][^]*telnet 127\.0\.0\.1 (\d+)/);
    assert.notEqual(Number(port), busy.address().port);
    busy.close();
    assert.ok(new Set(screen('-e').match(/48;5;\d+/g)).size >= 4);
    assert.equal(modes(), '1 0 0');
    type('r');
    await see(/Round 1|New game/);
    execFileSync(process.execPath, [BIN, 'ctl', '--socket', 's', 'simon', 'start', 'leisurely', 'seed', '42'], {
      cwd: folder,
    });
    await see(/leisurely pace/);
    await playSeed42();
    type('q');
    await see(/^before\n[^]*status 0\nsane/);
    assert.equal(modes(), '0 1 1');
  });

  it('follows a resize, obeys NO_COLOR, and is restored after Ctrl-C', async () => {
    demo('NO_COLOR=1');
    await see(/#+ \[ . \] #+/);
    assert.doesNotMatch(screen('-e'), /\[[\d;]+m/);
    tmux('resize-window', '-x', '30', '-y', '16');
    await see(/Round 0[^]*\[ g \].*\[ r \][^]*\[ y \].*\[ b \][^]*Press any pad/);
    tmux('resize-window', '-x', '80', '-y', '24');
    await see(/\[ g \].*\[ r \].*\[ y \].*\[ b \]/);
    type('C-c');
    await see(/status 0\nsane/);
    assert.equal(modes(), '0 1 1');
  });

  it('is playable in colour through the telnet client', async () => {
    const daemon = await startDaemon({
      config: readFileSync(path.join(ROOT, 'config/sim.toml'), 'utf8'),
      args: ['--web', 'off'],
    });
    try {
      open(`telnet 127.0.0.1 ${daemon.telnetPort}`);
      await see(/> *\n/);
      await daemon.ctl('simon', 'start', 'leisurely', 'seed', '42');
      type('simon play', 'Enter');
      await playSeed42();
      assert.ok(new Set(screen('-e').match(/48;5;\d+/g)).size >= 4);
      type('q');
      await see(/score 2, best 2[^]*> *\n/);
      assert.equal(modes(), '0 1 1');
    } finally {
      await daemon.stop();
    }
  });
});
