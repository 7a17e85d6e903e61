import assert from 'node:assert/strict';
import { createSecretKey, KeyObject } from 'node:crypto';
import { BlockList } from 'node:net';
import { inspect } from 'node:util';
import { MessageChannel } from 'node:worker_threads';
import fc from 'fast-check';
import { Channel, lane, LimitError, Linda, SharedTable } from '../../src/lanes/index.js';
import { decode } from '../../src/lanes/values/decode.js';
import { encode } from '../../src/lanes/values/encode.js';
import { MAX_VALUE_BYTES, Scratch } from '../../src/lanes/values/format.js';
import { takeBacklog } from '../../src/lanes/values/attachments.js';
import { failure, inTask } from './support.js';

const copy = (value) => decode(encode(value));

describe('values', () => {
  it('are copied as structured clone would', () => {
    const anything = fc.anything({
      stringUnit: 'binary',
      withBigInt: true,
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    // Dates that are not valid equal nothing, but look alike.
    const look = (value) => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
    const property = fc.property(anything, (value) => assert.equal(look(copy(value)), look(structuredClone(value))));
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it('keep what is easy to lose', () => {
    class Point {
      x = 1;
    }
    const odd = [
      [-0, NaN, 2 ** 31, -(2 ** 31), -(2n ** 70n)],
      ['\ud800', 'a\0', 'a', 'é'.repeat(50), '€'.repeat(50), 'x'.repeat(3_000_000)],
      JSON.parse('{"__proto__": {"polluted": true}}'),
      Object.assign(new Array(3), { 1: 'hole on each side', extra: true }),
      [new Point(), /a/giu, new DataView(new ArrayBuffer(3)), new Map([[[1], [2]]])],
    ];
    assert.deepEqual(copy(odd), structuredClone(odd));
  });

  it('keep cycles and shared parts, however many objects there are', () => {
    const nodes = Array.from({ length: 40 }, (_, i) => ({ i, bytes: Buffer.from('pooled') }));
    const bytes = new Uint8Array(4);
    const graph = { nodes, again: [...nodes], map: new Map(), views: [bytes, new Int32Array(bytes.buffer)] };
    graph.map.set(graph, graph);
    const got = copy(graph);
    assert.deepEqual(got, graph);
    assert.ok(got.again.every((node, i) => node === got.nodes[i]));
    assert.equal(got.map.get(got), got);
    assert.equal(got.views[0].buffer, got.views[1].buffer);
    assert.equal(got.nodes[0].bytes.buffer.byteLength, 6);
  });

  it("keep an error's class, stack, cause and data", () => {
    const shared = {};
    const error = new RangeError('outer', { cause: new Error('inner') });
    Object.assign(error, { code: 7, unsendable: { shared, retry() {} } });
    const [got, after] = copy([error, shared]);
    assert.ok(got instanceof RangeError);
    assert.deepEqual([got.stack, got.cause.message, { ...got }, after], [error.stack, 'inner', { code: 7 }, {}]);
  });

  it('are not all copied again for each one that a dump adds past the size of the largest value', () => {
    const scratch = new Scratch();
    const largest = MAX_VALUE_BYTES / 4;
    scratch.reserve(largest + 4, largest);
    const { words } = scratch;
    scratch.reserve(largest + 8, largest + 4);
    assert.ok(scratch.words === words);
  });

  it('may have getters that use shared data themselves', () => {
    const table = new SharedTable({ inner: 'value' });
    const value = {
      before: 1,
      get during() {
        return (table.other = table.inner);
      },
    };
    assert.deepEqual(copy(value), { before: 1, during: 'value' });
  });

  it(
    'throw at the sender if they cannot travel, and disturb nothing',
    inTask(function* () {
      const [linda, channel, table] = [new Linda(), new Channel(), new SharedTable({ kept: 1 })];
      const { port1 } = new MessageChannel();
      let deep = [];
      for (let i = 0; i < 5000; i++) deep = [deep];
      const cases = [
        [{ a: [0, () => {}] }, /value\.a\[1\] is a function/],
        [Symbol('s'), /value is a symbol/],
        [[new WeakMap()], /value\[0\] is a WeakMap/],
        [Promise.resolve(), /is a Promise/],
        [port1, /is a MessagePort/],
        [deep, /nested more than 1500 deep/],
        [new Uint8Array(65 * 2 ** 20), /more than 67108864 bytes/],
      ];
      for (const [value, message] of cases) {
        assert.match((yield* failure(linda.send('x', 'first', linda, value))).message, message);
        assert.throws(() => channel.trySend(value), message);
      }
      port1.close();
      assert.throws(() => (table.kept = { fine: linda, method() {} }), { name: 'DataCloneError' });
      assert.throws(() => encode(deep), LimitError);
      assert.deepEqual([linda.usage().usedBytes, channel.size, table.kept], [0, 0, 1]);
    }),
  );

  it(
    'carry handles and shared buffers, from a lane that has ended to one that was not yet born',
    inTask(function* () {
      const linda = new Linda();
      const blockList = new BlockList();
      blockList.addAddress('192.0.2.1');
      linda.set('natives', [createSecretKey(Buffer.from('key')), new Blob(['blob']), blockList]);
      yield* lane(function* (self, linda) {
        const counter = new Int32Array(new SharedArrayBuffer(4));
        linda.set('handles', { reply: new self.Channel(), table: new self.SharedTable(), counter, linda });
      })(linda).join();
      const natives = yield* lane(function* (self, linda) {
        const handles = linda.get('handles');
        handles.counter[0] = handles.table.n = 5;
        yield* handles.reply.send(handles.linda === linda);
        return linda.get('natives');
      })(linda).join();
      const { reply, table, counter } = linda.get('handles');
      assert.deepEqual([yield* reply.receive(), table.n, counter[0]], [true, 5, 5]);
      assert.ok(natives[0] instanceof KeyObject);
      assert.deepEqual([natives[1].size, natives[2].check('192.0.2.1')], [4, true]);
      linda.clear();
    }),
  );

  it(
    'carry handles that are sent while the receiver is still starting, and forget them afterwards',
    inTask(function* () {
      const before = takeBacklog().attachmentsById.size;
      const linda = new Linda();
      lane(function* (self, linda) {
        for (;;) yield* (yield* linda.receive('ask')).value.send('answer');
      })(linda);
      const channels = Array.from({ length: 20 }, () => new Channel(1, { maxBytes: 64 }));
      yield* linda.send('ask', ...channels);
      for (const channel of channels) assert.equal(yield* channel.receive(), 'answer');
      assert.equal(takeBacklog().attachmentsById.size, before);
    }),
  );
});
