import assert from 'node:assert/strict';
import fc from 'fast-check';
import sinon from 'sinon';
import { layOut } from '../../src/screen/layout.js';
import { widthOf } from '../../src/screen/style.js';
import { openTerminal } from '../../src/terminal/terminal.js';
import { tables } from '../simon/table.js';
import { COLORS } from '../support/simon-bot.js';
import { FakeScreen } from './fake-screen.js';

describe('the terminal', () => {
  const opened = [];
  afterEach(() => opened.splice(0).forEach((terminal) => terminal.close()));
  const table = tables();

  async function open(options = {}, env = {}) {
    const game = await table(options);
    const screen = new FakeScreen();
    const quit = sinon.fake();
    const addresses = { shell: '127.0.0.1:2001', web: 'http://127.0.0.1:8081/' };
    const keys = (listener) => screen.grabKeys(listener);
    const terminal = openTerminal(game.host, { keys, addresses, quit, output: screen, env });
    opened.push(terminal);
    await game.advance(1);
    return { ...game, screen, quit, terminal };
  }

  it('shows coloured pads with their keys, round and score, and the addresses', async () => {
    const { screen } = await open();
    for (const expected of [
      /\* \[ 1 \] \* +\[ 2 \] +\[ 3 \] +\[ 4 \]/,
      /green +red +yellow +blue/,
      /Round 0 +Score 0 +Best 0/,
      /Press any pad to start/,
      /q quit/,
      /Shell: telnet 127\.0\.0\.1 2001/,
      /Panel: http:\/\/127\.0\.0\.1:8081\//,
    ]) {
      assert.match(screen.text(), expected);
    }
    assert.equal(new Set(screen.written.match(/48;5;\d+/g)).size, 5);
  });

  it('uses no colour with NO_COLOR, and fills the lit pad', async () => {
    const { screen } = await open({}, { NO_COLOR: '1' });
    assert.doesNotMatch(screen.written, /\[[\d;]+m/);
    assert.match(screen.text(), /#+ \[ 1 \] #+ +\| +\[ 2 \] +\|/);
  });

  it('loses no key of a round typed at once, repeats included', async () => {
    const { screen, simon, act, bot, advance } = await open();
    simon.start();
    await act(function* () {
      yield* bot.play(6);
      yield* bot.watch(7);
    });
    screen.type(...bot.sequence.map((color) => String(COLORS.indexOf(color) + 1)));
    await advance(1);
    assert.match(screen.text(), /Score 7/);
  });

  it('presses any button that has a key, whose key then has no other meaning', async () => {
    const { screen, advance, devices, quit } = await open({ simon: '[buttons.bell]\nkey = "q"' });
    assert.match(screen.text(), /Ctrl-C quit +q bell/);
    screen.type('Q');
    await advance(1);
    assert.deepEqual([devices.button('bell').value, quit.called], [1, false]);
    await advance(200);
    assert.equal(devices.button('bell').value, 0);
  });

  it('changes level, variant and pace by key', async () => {
    const { screen, advance } = await open();
    for (const key of 'lvp') {
      screen.type(key);
      await advance(1);
    }
    assert.match(screen.text(), /level 2 \(14 to win\), add, leisurely pace/);
  });

  it('asks to quit at q and Ctrl-C, and restores the screen once', async () => {
    const { screen, quit, terminal, advance } = await open();
    screen.type('q', 'ctrl-c');
    assert.equal(quit.callCount, 2);
    terminal.close();
    const { written } = screen;
    terminal.close();
    await advance(1000);
    assert.deepEqual([screen.restored, screen.written, screen.listener], [true, written, undefined]);
  });

  it('shows the end of the log as text', async () => {
    const { screen, host, advance } = await open();
    host.logs.logger('test').warn('\x1b[2Jboo');
    await advance(1);
    assert.match(screen.lines[23], /warn test: \\x1b\[2Jboo/);
  });

  it('follows a resize, and keeps pads and score on a tiny screen', async () => {
    const { screen, advance } = await open();
    screen.resize(24, 4);
    await advance(1);
    assert.equal(screen.lines.length, 4);
    assert.match(screen.text(), /Round 0 Score 0\n.*1.*2.*3.*4/);
  });

  it('writes nothing and sets no timer while nothing changes', async () => {
    const { screen, advance, scheduler } = await open({ top: 'mode = "idle"' });
    const { written } = screen;
    await advance(10_000);
    assert.deepEqual([screen.written, scheduler.timers.heap.size], [written, 0]);
  });

  it('fits every pad on any screen', async () => {
    const status = (await table()).simon.status();
    const sizes = [fc.integer({ min: 8, max: 200 }), fc.integer({ min: 1, max: 60 })];
    const fits = fc.property(...sizes, fc.integer({ min: 2, max: 8 }), fc.boolean(), (columns, rows, count, color) => {
      const pads = COLORS.slice(0, count).map((name, pad) => ({ name, color: name, key: 'ABCDEFGH'[pad], lit: !pad }));
      const view = { status, pads, keys: [['q', 'quit']], notes: [[{ text: 'note' }]], log: [[{ text: 'log' }]] };
      const lines = layOut(view, columns, rows, color);
      assert.ok(lines.length <= rows);
      for (const { key } of pads) {
        const line = lines.find((spans) => spans.some(({ text }) => new RegExp(`\\b${key}\\b`).test(text)));
        assert.ok(line && widthOf(line) <= columns, `pad ${key}`);
      }
    });
    fc.assert(fits, { seed: 1, numRuns: 1000 });
  });
});
