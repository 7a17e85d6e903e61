import assert from 'node:assert/strict';
import { ErrorCode, MAX_REQUEST_BYTES } from '../../src/rpc/protocol.js';
import { MAX_BATCH } from '../../src/rpc/server/request.js';
import { MAX_CALLS } from '../../src/rpc/server/session.js';
import { MAX_SUBSCRIPTIONS } from '../../src/rpc/server/subscriptions.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { exportedFunctions } from '../../src/scripts/exported-functions.js';
import { eventually } from '../support/eventually.js';
import { request, served } from './served.js';

const brief = (answer) =>
  Array.isArray(answer) ? answer.map(brief) : [answer.id, answer.error?.code ?? answer.result];
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

describe('a JSON-RPC connection', () => {
  let board;
  let peer;

  beforeEach(async () => {
    board = await served();
    peer = await board.open();
    const module = {
      echo: (...args) => args,
      nothing() {},
      fail: () => assert.fail('no luck'),
      cycle: () => board.host,
      big: (length) => 'x'.repeat(length),
      *orphan() {
        spawn(() => assert.fail('in a child'));
        yield* sleep(Infinity);
      },
    };
    for (const [name, exported] of exportedFunctions(module)) board.host.functions.set(`s.${name}`, exported);
  });
  afterEach(() => board.close());

  for (const [what, sent, expected] of [
    ['parameters by position', request(1, 's.echo', [1, 'é']), [1, [1, 'é']]],
    ['parameters by name', request('a', 's.echo', { x: 1 }), ['a', [{ x: 1 }]]],
    ['an id of null, which is no notification', request(null, 's.nothing'), [null, null]],
    ['an id of 0', request(0, 'ping'), [0, { protocol: 1 }]],
    ['an unknown method', request(1, 'constructor'), [1, -32601]],
    ['wrong parameters', request(1, 'set', ['relay']), [1, -32602]],
    ['a command with parameters by name', request(1, 'get', { name: 'relay' }), [1, -32602]],
    ['a parameter that does not exist', request(1, 'subscribe', { device: 'bell' }), [1, -32602]],
    ['broken JSON', '{"jsonrpc": "2.0", "method', [null, -32700]],
    ['a broken batch', '[{"jsonrpc": "2.0", "method": "ping", "id": 1}, {', [null, -32700]],
    ['a method that is no string', { jsonrpc: '2.0', method: 1 }, [null, -32600]],
    ['parameters that are no structure', request(1, 'ping', 'x'), [1, -32600]],
    ['parameters that are null', request(1, 'ping', null), [1, -32600]],
    ['an id that is an object', request({}, 'ping'), [null, -32600]],
    ['another version', { id: 1, method: 'ping' }, [1, -32600]],
    [
      'a word nested beyond reason',
      `{"jsonrpc":"2.0","id":1,"method":"get","params":${'['.repeat(5e4)}${']'.repeat(5e4)}}`,
      [1, -32602],
    ],
    ['an empty batch', [], [null, -32600]],
    ['a batch of non-requests', [1, [], null], times(3, () => [null, -32600])],
    ['a batch over the limit', times(MAX_BATCH + 1, () => 1), [null, ErrorCode.overLimit]],
    [
      'a mixed batch',
      [
        request(1, 'sleep', ['5ms']),
        request(undefined, 's.nothing'),
        { foo: 1 },
        request(2, 'nope'),
        request(3, 's.echo'),
      ],
      [
        [1, null],
        [null, -32600],
        [2, -32601],
        [3, []],
      ],
    ],
    ['a function that throws', request(1, 's.fail'), [1, ErrorCode.failed]],
    ['a result that is not JSON', request(1, 's.cycle'), [1, ErrorCode.failed]],
    ['a result over the limit', request(1, 's.big', [17e6]), [1, ErrorCode.overLimit]],
    ["an error in a call's child task", request(1, 's.orphan'), [1, -32603]],
  ]) {
    it(`answers ${what}, and carries on`, async () => {
      assert.deepEqual(brief(await peer.ask(sent)), expected);
      assert.equal((await peer.ask(request('next', 'ping'))).id, 'next');
    });
  }

  it('runs notifications and never answers them, alone, in a batch or when they fail', async () => {
    const notify = (...args) => request(undefined, ...args);
    peer.send(notify('set', ['relay', true]), [notify('nope'), notify('set', ['lamp', '50%'])], '', notify('watch'));
    const { id, result } = await peer.ask(request(1, 'list'));
    assert.deepEqual([id, ...result.slice(2).map(({ value }) => value)], [1, 0.5, 1]);
    assert.match(board.logged().join(), /the notification "nope" failed/);
  });

  it('gives both forms of an answer through run, and suggests a method', async () => {
    const { result } = await peer.ask(request(1, 'run', { line: 'set relay on' }));
    assert.match(result.text, /relay.*on/);
    assert.equal(result.data.value, 1);
    assert.match((await peer.ask(request(2, 's.ehco'))).error.message, /Did you mean "s.echo"/);
  });

  it('serves thousands of requests that were sent at once, in order', async () => {
    peer.send(...times(3000, (i) => request(i, 'toggle', ['relay'])));
    for (let i = 0; i < 3000; i++) {
      const { id, result } = await peer.next();
      assert.deepEqual([id, result.value], [i, (i + 1) % 2]);
    }
  });

  it('streams a command until it is cancelled, while other calls go on', async () => {
    peer.send(request('w', 'watch', ['relay']), request(undefined, 'set', ['relay', 'on']));
    const { method, params } = await peer.next();
    assert.deepEqual([method, params.id, params.data.name, params.data.value], ['output', 'w', 'relay', 1]);
    peer.send(request(1, 'cancel', { id: 'w' }));
    assert.deepEqual(brief([await peer.next(), await peer.next()]), [
      [1, true],
      ['w', ErrorCode.cancelled],
    ]);
    assert.deepEqual(brief(await peer.ask(request(2, 'cancel', ['w']))), [2, false]);
  });

  it('sends the events that were subscribed to, until unsubscribed', async () => {
    assert.equal((await peer.ask(request('s', 'subscribe', { devices: ['bell'], events: ['release'] }))).result, 's');
    await board.run('toggle relay');
    await board.run('press bell 1ms');
    const { method, params } = await peer.next();
    assert.deepEqual([method, params.subscription, params.name, params.event], ['event', 's', 'bell', 'release']);
    assert.equal((await peer.ask(request(1, 'unsubscribe', ['s']))).result, true);
    assert.equal(board.devices.events.count, 0);
  });

  it('refuses a subscription that is misspelt, doubled or over the limit', async () => {
    assert.match((await peer.ask(request(1, 'subscribe', [['bel']]))).error.message, /Did you mean "bell"/);
    assert.match((await peer.ask(request(1, 'subscribe', { events: ['pres'] }))).error.message, /Did you mean "press"/);
    const answers = await peer.ask(
      [0, ...times(MAX_SUBSCRIPTIONS + 1, (i) => i)].map((id) => request(id, 'subscribe')),
    );
    assert.deepEqual(
      answers.flatMap(({ error }) => error?.code ?? []),
      [-32602, ErrorCode.overLimit],
    );
  });

  it('makes a button look for double clicks while they are subscribed to', async () => {
    const { events } = board.devices.get('bell');
    await peer.ask(request(1, 'subscribe', { events: ['double_click'] }));
    assert.equal(events.signal('double_click').count, 1);
    peer.stream.destroy();
    await eventually(() => events.signal('double_click').count + board.devices.events.count === 0);
  });

  it('still answers after the client has ended its input, even without a last newline', async () => {
    peer.stream.end(JSON.stringify(request(1, 'sleep', ['150ms'])));
    assert.deepEqual(brief(await peer.next()), [1, null]);
    assert.equal(await peer.next(), undefined);
  });

  it('kills the calls of a client that vanishes, and lets its notifications finish', async () => {
    peer.send(request(1, 'press', ['bell', 'held']), request(undefined, 'pulse', ['relay', '1h']));
    await eventually(() => board.devices.get('relay').value === 1);
    peer.stream.destroy();
    await eventually(() => board.devices.get('bell').value === 0 && board.taskNames().length === 1);
    assert.deepEqual(board.taskNames(), ['rpc pulse relay 1h']);
  });

  it('refuses calls beyond the limit, but never a cancel', async () => {
    peer.send(...times(MAX_CALLS + 1, (i) => request(i, 'sleep', ['1h'])));
    assert.deepEqual(brief(await peer.next()), [MAX_CALLS, ErrorCode.overLimit]);
    assert.deepEqual(brief(await peer.ask(request('c', 'cancel', [0]))), ['c', true]);
  });

  it('answers what came before a line that is too long, says why, and hangs up', async () => {
    peer.send(request(1, 'ping'), 'x'.repeat(MAX_REQUEST_BYTES + 1), request(2, 'set', ['relay', 'on']));
    assert.equal((await peer.next()).id, 1);
    assert.deepEqual(brief(await peer.next()), [null, ErrorCode.overLimit]);
    assert.equal(await peer.next(), undefined);
    assert.equal(board.devices.get('relay').value, 0);
  });

  it('drops events for a client that does not read, and tells it exactly how many', async () => {
    peer.send(request(1, 'subscribe'));
    await eventually(() => board.devices.events.count === 1);
    for (let i = 0; i < 20_000; i++) board.devices.get('relay').toggle();
    await peer.next();
    let got = 0;
    let message;
    while ((message = await peer.next()).method === 'event') got++;
    assert.ok(got < 10_000);
    assert.deepEqual([message.method, message.params.count], ['lost', 20_000 - got]);
  });

  it('serves no more requests of a client that does not read, and goes on when it does', async () => {
    let calls = 0;
    board.host.functions.set('s.page', function* () {
      return String(++calls).padEnd(100_000);
    });
    peer.send(...times(100, (i) => request(i, 's.page')));
    await eventually(() => calls > 0);
    const other = await board.open();
    for (let i = 0; i < 100; i++) await other.ask(request(i, 'ping'));
    assert.ok(calls < 30, `${calls} calls`);
    for (let i = 0; i < 100; i++) assert.equal((await peer.next()).id, i);
  });
});
