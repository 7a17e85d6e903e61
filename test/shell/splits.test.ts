import assert from 'node:assert/strict';
import { Duplex } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { Scheduler } from '../../src/sched/core/scheduler.js';
import { Connection } from '../../src/shell/connection.js';
import { LineEditor } from '../../src/shell/editor/line-editor.js';
import { LineView } from '../../src/shell/editor/line-view.js';
import { Terminal } from '../../src/shell/terminal.js';
import { DO, ECHO, IAC, SB, SE, WINDOW_SIZE } from '../../src/shell/telnet/codes.js';

const PIECES = [
  ...['\r\n', '\r\0', '\r', '\n', '\t', '\x1b', '\x1b[', '\x1b[A', '\x1b[D', '\x1b[3~', '\x1b[1;5C', '\x1bb', '\x7f'],
  ...['get gr', 'GET /', 'é', 'e\u0301', '漢', '💡', ' '],
  [IAC],
  [IAC, DO, ECHO],
  [IAC, SB, WINDOW_SIZE, 0, 9, 0, 5, IAC, SE],
  [IAC, SB],
].map((piece) => [...Buffer.from(piece)]);

const byte = (min, max) => fc.integer({ min, max }).map((value) => [value]);
const input = fc
  .array(fc.oneof(fc.constantFrom(...PIECES), fc.constantFrom(...PIECES), byte(0, 255), byte(0, 31), byte(236, 255)), {
    size: 'large',
    maxLength: 120,
  })
  .map((pieces) => Buffer.from(pieces.flat()));
const cuts = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
const complete = (line) => ({ word: line.split(' ').at(-1), candidates: ['get', 'green', 'grey'], suffix: ' ' });

function split(bytes, sizes) {
  const chunks = [];
  for (let start = 0; start < bytes.length; start += chunks.at(-1).length) {
    chunks.push(bytes.subarray(start, start + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

function fakeSocket(sent = []) {
  return new Duplex({ read() {}, write: (chunk, _encoding, done) => (sent.push(...chunk), done()) });
}

/** All that the parser and the editor make of the chunks: keys, outcomes, drawing, and answers to the client. */
async function parseAndEdit(chunks) {
  const [events, sent] = [[], []];
  const socket = fakeSocket(sent);
  const editor = new LineEditor(complete);
  const view = new LineView();
  const connection = new Connection(socket, {
    ready() {},
    browser: () => events.push('browser'),
    key(key) {
      const outcome = editor.press(key);
      if (outcome?.type === 'line') editor.history.add(outcome.text);
      assert.ok(editor.cursor >= 0 && editor.cursor <= editor.characters.length);
      assert.doesNotMatch(editor.text, /\p{Cc}/u);
      events.push([key, outcome, view.show([...editor.characters], editor.cursor, connection.options.columns)]);
    },
  });
  for (const chunk of chunks) {
    if (!socket.destroyed) socket.emit('data', chunk);
    while (connection.read());
  }
  await turn();
  socket.destroy();
  // Of a browser, the first letters may have reached the editor, but never a line end.
  return events.includes('browser') ? { lines: events.filter(([key]) => key === 'enter') } : { events, sent };
}

/** What a session would be given to run. */
async function enter(chunks) {
  const socket = fakeSocket();
  const timeouts = { firstInputMs: 60_000, answerMs: 60_000 };
  const terminal = new Terminal(socket, { timeouts, complete, onBrowser() {}, onFault: assert.ifError });
  const scheduler = new Scheduler();
  const entries = [];
  const task = scheduler.spawn(function* () {
    while (entries.at(-1)?.type !== 'end') entries.push(yield* terminal.readLine('> '));
  });
  for (const chunk of [Buffer.from([IAC, DO, ECHO]), ...chunks, null]) socket.push(chunk);
  while (task.status !== 'done') {
    scheduler.step();
    assert.ifError(task.error);
    await turn();
  }
  socket.destroy();
  return entries;
}

describe('arbitrary bytes in arbitrary splits', () => {
  it('give the same keys, lines, drawing and answers as in one piece', async () => {
    const property = fc.asyncProperty(input, cuts, async (bytes, sizes) => {
      assert.deepEqual(await parseAndEdit(split(bytes, sizes)), await parseAndEdit(split(bytes, [Infinity])));
    });
    await fc.assert(property, { seed: 854, numRuns: 1000 });
  });

  it('give a session the same entries as in one piece', async () => {
    const property = fc.asyncProperty(input, cuts, async (bytes, sizes) => {
      assert.deepEqual(await enter(split(bytes, sizes)), await enter(split(bytes, [Infinity])));
    });
    await fc.assert(property, { seed: 1073, numRuns: 200 });
  });
});
