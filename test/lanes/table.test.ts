import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { lane, LimitError, Linda, SharedTable } from '../../src/lanes/index.js';
import { all } from '../../src/sched/waits/race.js';
import { inTask } from './support.js';

describe('SharedTable', () => {
  it('reads and writes like an object', () => {
    const table = new SharedTable({ size: 'a key like any other', none: undefined });
    table[7] = new Date(5);
    table.__proto__ = 'only a key';
    assert.deepEqual(['none' in table, 'other' in table, table.other, table[7]], [true, false, undefined, new Date(5)]);
    delete table.none;
    assert.deepEqual([SharedTable.size(table), SharedTable.keys(table)], [3, ['size', '7', '__proto__']]);
    assert.equal(SharedTable.dump(table).__proto__, 'only a key');
    assert.ok(table instanceof SharedTable && !({} instanceof SharedTable));
    const nested = new SharedTable({ a: { list: [1, { b: 2 }] } });
    assert.equal(JSON.stringify(nested), '{"a":{"list":[1,{"b":2}]}}');
    assert.equal(inspect(nested.a.list), '[ 1, { b: 2 } ]');
    assert.deepEqual({ ...nested.a.list[1] }, { b: 2 });
  });

  it('agrees with a plain object, nested tables, arrays and aliases included', () => {
    const name = fc.constantFrom('a', 'b', 'c');
    const action = fc.constantFrom('set', 'set', 'delete', 'alias', 'push', 'splice', 'truncate');
    const step = fc.tuple(
      action,
      fc.array(name, { maxLength: 2 }),
      name,
      fc.letrec((tie) => ({
        value: fc.oneof(
          { maxDepth: 2 },
          fc.integer(),
          fc.array(tie('value'), { maxLength: 3 }),
          fc.dictionary(name, tie('value'), { noNullPrototype: true }),
        ),
      })).value,
    );
    function apply(root, [action, path, key, value]) {
      const target = path.reduce((at, key) => (typeof at[key] === 'object' ? at[key] : at), root);
      if (action === 'set') target[key] = structuredClone(value);
      else if (action === 'delete') delete target[key];
      else if (action === 'alias') root[key] = target;
      else if (!Array.isArray(target)) return;
      else if (action === 'push') target.push(structuredClone(value));
      else if (action === 'splice') target.splice(0, 1);
      else target.length = 1;
    }
    const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const [table, model] = [new SharedTable({}, { maxBytes: 32_768 }), {}];
      for (const step of steps) {
        apply(table, step);
        apply(model, step);
        assert.deepEqual(SharedTable.dump(table), model);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it(
    'is shared with lanes, nested tables and the global one too',
    inTask(function* () {
      const table = new SharedTable({ nested: { list: [] }, own: new SharedTable(), linda: new Linda() });
      yield* lane(
        function* (self, nested, table) {
          nested.list.push('pushed');
          table.own.n = 1;
          self.SharedTable.global.greeting = { from: self.name };
          yield* table.linda.send('same', table.nested === nested);
        },
        { name: 'writer' },
      )(table.nested, table).join();
      assert.deepEqual([table.nested.list, table.own.n, table.linda.get('same')], [['pushed'], 1, true]);
      assert.equal(SharedTable.global.greeting.from, 'writer');
      delete SharedTable.global.greeting;
    }),
  );

  it(
    'loses no update when threads race',
    inTask(function* () {
      const table = new SharedTable({ n: 0, pair: { a: 0, b: 0 } }, { maxBytes: 2 ** 20 });
      const start = lane(({ SharedTable }, table) => {
        for (let i = 0; i < 2000; i++) {
          SharedTable.update(table, 'n', (n) => n + 1);
          SharedTable.update(table, 'pair', ({ a, b }) => ({ a: a + 1, b: b - 1 }));
        }
      });
      yield* all([start(table).join(), start(table).join()]);
      assert.deepEqual(SharedTable.dump(table), { n: 4000, pair: { a: 4000, b: -4000 } });
    }),
  );

  it('reuses the memory of replaced and deleted values, cycles included', () => {
    for (const maxBytes of [16_384, undefined]) {
      const table = new SharedTable({}, { maxBytes });
      const empty = SharedTable.usage(table).usedBytes;
      for (let i = 0; i < 3000; i++) {
        const cycle = { text: 'x'.repeat(i % 500), list: [i] };
        table.value = Object.assign(cycle, { self: cycle });
        assert.equal(table.value.self.list[0], i);
      }
      assert.ok(SharedTable.usage(table).usedBytes > empty);
      delete table.value;
      const { usedBytes, peakBytes } = SharedTable.usage(table);
      assert.equal(usedBytes, empty);
      assert.ok(peakBytes < 1.5 * 2 ** 20, `${peakBytes} bytes at the peak`);
    }
  });

  it('keeps a removed table that is held or in use, and says when it is gone', () => {
    const table = new SharedTable({ used: { n: 1 }, idle: { n: 2 } });
    const { used, idle } = table;
    delete table.used;
    delete table.idle;
    const padding = 'x'.repeat(2000);
    for (let i = 0; i < 1000; i++) table.churn = { padding };
    assert.equal(idle.n, 2);
    for (let i = 0; i < 2000; i++) {
      table.churn = { padding, n: used.n };
      assert.equal(table.churn.n, 1);
    }
    table.back = used;
    assert.equal(table.back.n, 1);
    assert.throws(() => idle.n, /replaced or deleted.*Read it from its parent again/);
  });

  it('stays as it was when a value does not fit', () => {
    const table = new SharedTable({ kept: [1] }, { maxBytes: 8192 });
    const tooMuch = (error) =>
      error instanceof LimitError && /Delete keys, or create it with a larger/.test(error.message);
    assert.throws(() => (table.kept = Array(1000).fill(0)), tooMuch);
    assert.deepEqual(SharedTable.dump(table), { kept: [1] });
  });

  it('refuses what it cannot be', () => {
    const table = new SharedTable();
    assert.throws(() => new SharedTable([1]), /plain object/);
    assert.throws(() => SharedTable.size({}), /needs a SharedTable/);
    assert.throws(() => (table[Symbol()] = 1), /symbol/);
    assert.throws(() => Object.freeze(table), /cannot be frozen/);
    assert.throws(() => Object.defineProperty(table, 'x', { get: () => 1 }), /plain values only/);
  });
});
