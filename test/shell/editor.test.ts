import assert from 'node:assert/strict';
import fc from 'fast-check';
import { KeyDecoder } from '../../hw/keys.js';
import { LineEditor, MAX_LINE_LENGTH } from '../../src/shell/editor/line-editor.js';
import { inColumns, LineView } from '../../src/shell/editor/line-view.js';
import { Vt100 } from './support/screen.js';

const [UP, DOWN, RIGHT, LEFT] = [...'ABCD'].map((final) => `\x1b[${final}`);

function keysOf(input) {
  const keys = [];
  const decoder = new KeyDecoder();
  for (const byte of Buffer.from(input)) decoder.pushByte(byte, (key) => keys.push(key));
  return keys;
}

/** The line with a bar at the cursor, and what the keys asked for. */
function edit(input, history = []) {
  const candidates = ['green', 'green_button', 'grey', 'red'];
  const editor = new LineEditor((line) => ({ word: line.split(' ').at(-1), candidates, suffix: ' ' }));
  for (const line of history) editor.history.add(line);
  const outcomes = keysOf(input).flatMap((key) => editor.press(key) ?? []);
  const { characters, cursor } = editor;
  return { line: [...characters.slice(0, cursor), '|', ...characters.slice(cursor)].join(''), outcomes };
}

describe('the key decoder', () => {
  it('takes each form of Enter for one key', () => {
    assert.deepEqual(keysOf('a\r\nb\r\0c\nd\re'), [...'abcd'].flatMap((key) => [key, 'enter']).concat('e'));
    assert.deepEqual(keysOf('\r\n\r\n\n'), ['enter', 'enter', 'enter']);
  });

  it('knows the sequences of xterm, PuTTY, rxvt and the Linux console', () => {
    assert.deepEqual(keysOf('\x1b[H\x1bOH\x1b[1~\x1b[7~'), Array(4).fill('home'));
    assert.deepEqual(keysOf('\x1b[3~\x1bOA\x1b[1;5D\x1bb\x1b\x7f'), [
      'delete',
      'up',
      'ctrl-left',
      'alt-b',
      'alt-backspace',
    ]);
  });

  it('drops unknown sequences whole', () => {
    assert.deepEqual(keysOf('\x1b[15~\x1b[[A\x1b[200~\x1b[?1;2cx'), ['x']);
  });

  it('lets Enter and Ctrl-C through a broken sequence', () => {
    assert.deepEqual(keysOf('\x1b[1;\r\x1b\x03'), ['enter', 'ctrl-c']);
  });

  it('decodes UTF-8, and marks bytes that are not', () => {
    assert.deepEqual(keysOf('é漢💡'), ['é', '漢', '💡']);
    assert.deepEqual(keysOf([0xe9, 0x61, 0x0a]), ['\ufffd', 'a', 'enter']);
  });
});

describe('the line editor', () => {
  for (const [behaviour, input, line] of [
    ['inserts at the cursor', `ac${LEFT}b`, 'ab|c'],
    ['stops at both ends', `a${LEFT}${LEFT}\x7fb${RIGHT}${RIGHT}\x1b[3~`, 'ba|'],
    ['goes to the ends with Ctrl-A and Ctrl-E', 'b\x01a\x05c', 'abc|'],
    ['deletes forwards with Ctrl-D', 'abc\x01\x04', '|bc'],
    ['moves by words', 'one two.three\x1bb\x1bb\x1b[1;5C', 'one two|.three'],
    ['cuts a word with Ctrl-W', 'set a.b  \x17', 'set |'],
    ['cuts less with Alt-Backspace, and forwards with Alt-D', 'x set a.b\x1b\x7f\x01\x1bd', '| set a.'],
    ['cuts to either end, and pastes', `abcd${LEFT}${LEFT}\x0b\x01\x19\x15\x05\x19`, 'abcd|'],
    ['swaps with Ctrl-T', 'gte\x14', 'get|'],
    ['deletes a letter together with its accent, and an emoji whole', 'ae\u0301💡\x7f\x7f', 'a|'],
    ['completes the only candidate', 'get r\t', 'get red |'],
    ['completes as far as the candidates agree', 'get g\t', 'get gre|'],
    ['completes in the middle of a line', 'r on\x01\x06\t', 'red| on'],
  ]) {
    it(behaviour, () => assert.equal(edit(input).line, line));
  }

  it('lists the candidates when it cannot go on, and rings when there are none', () => {
    assert.deepEqual(edit('green\t').outcomes, [{ type: 'choices', choices: ['green', 'green_button'] }]);
    assert.deepEqual(edit('x\t').outcomes, [{ type: 'bell' }]);
  });

  it('walks the history and comes back to the draft', () => {
    const history = ['one', 'two', 'two', ' secret', ''];
    assert.equal(edit(`draft${UP}`, history).line, 'two|');
    assert.equal(edit(`draft${UP}${UP}${UP}`, history).line, 'one|');
    assert.equal(edit(`draft${UP}${UP}${DOWN}${DOWN}${DOWN}`, history).line, 'draft|');
  });

  it('keeps the last 200 lines', () => {
    const history = Array.from({ length: 300 }, (_, n) => `line ${n}`);
    assert.equal(edit(UP.repeat(300), history).line, 'line 100|');
  });

  it('searches the history with Ctrl-R', () => {
    const history = ['set red on', 'list', 'set green on'];
    assert.equal(edit('\x12set', history).line, 'set green on|');
    assert.equal(edit('\x12set\x12\x05\x7fff', history).line, 'set red off|');
    assert.deepEqual(edit('\x12sex\r', history).outcomes.at(-1), { type: 'line', text: '' });
  });

  it('takes Ctrl-D on an empty line for the end', () => {
    assert.deepEqual(edit('\x04').outcomes, [{ type: 'end' }]);
  });

  it('never hands out part of a line that was too long', () => {
    const longest = 'x'.repeat(MAX_LINE_LENGTH);
    assert.deepEqual(edit(`${longest}\r${longest}yy\x7f\r${longest}y\x15ok\r`).outcomes, [
      { type: 'line', text: longest },
      { type: 'bell' },
      { type: 'too-long' },
      { type: 'bell' },
      { type: 'line', text: 'ok' },
    ]);
  });
});

describe('the line view', () => {
  it('sends only the new character while typing at the end', () => {
    const view = new LineView();
    view.show([...'> a'], 3, 80);
    assert.equal(view.show([...'> ab'], 4, 80), 'b');
  });

  it('leaves the screen as if the line had been written once, whatever was shown before', () => {
    const text = fc.array(fc.constantFrom('a', 'b', '漢', '💡', 'e\u0301'), { maxLength: 25 });
    const states = fc.array(fc.tuple(text, fc.nat(25)), { minLength: 1 });
    const property = fc.property(fc.integer({ min: 2, max: 12 }), states, (columns, steps) => {
      const view = new LineView();
      const screen = new Vt100(columns);
      for (const [letters, place] of steps) {
        const before = `>${letters.slice(0, place).join('')}`;
        screen.write(view.show([...`>${letters.join('')}`], [...before].length, columns));
        const [whole, start] = [new Vt100(columns), new Vt100(columns)];
        whole.write(`>${letters.join('')}`);
        start.write(`${before}x`);
        assert.equal(screen.text, whole.text);
        assert.deepEqual([screen.row, screen.column], [start.row, start.column - 1]);
      }
      screen.write(view.erase(columns));
      assert.deepEqual([screen.text, screen.row, screen.column], ['', 0, 0]);
    });
    fc.assert(property, { seed: 854, numRuns: 300 });
  });

  it('lays choices out in columns', () => {
    assert.equal(inColumns(['a', 'bbb', 'cc'], 10), 'a    bbb\ncc');
  });
});
