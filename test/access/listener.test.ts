import assert from 'node:assert/strict';
import dns from 'node:dns/promises';
import { syncBuiltinESMExports } from 'node:module';
import { Server } from 'node:net';
import sinon from 'sinon';
import { Listener } from '../../src/access/listener.js';
import { Client } from '../shell/support/client.js';
import { eventually } from '../support/eventually.js';
import { scratchFolder } from '../support/paths.js';

const ANY = { host: '127.0.0.1', port: 0 };

describe('a listener', () => {
  const listeners = [];
  afterEach(() => Promise.all(listeners.splice(0).map((listener) => listener.close())));

  function create(options = {}) {
    const onConnection = (socket) => socket.resume().end('served');
    const settings = { section: 'shell', stateDir: scratchFolder(), onConnection, onError: assert.ifError };
    listeners.push(new Listener({ ...settings, ...options }));
    return listeners.at(-1);
  }

  async function listening(address = ANY, options = {}) {
    const listener = create(options);
    (await listener.prepare(address)).commit();
    return listener;
  }

  const visit = ({ bound }) => new Client(bound.port).closed();

  it('keeps its port while the config does not change', async () => {
    const listener = await listening();
    const { address } = listener;
    (await listener.prepare({ ...ANY })).commit();
    assert.deepEqual([listener.address, await visit(listener)], [address, 'served']);
  });

  it('refuses an address that other machines can reach while no password is set', async () => {
    for (const host of ['0.0.0.0', '::']) {
      await assert.rejects(create().prepare({ host, port: 0 }), /shell\.listen: .*no password is set.*pinlane passwd/);
    }
  });

  it('says what to do about a busy port, and goes on serving the old one', async () => {
    const [other, listener] = [await listening(), await listening()];
    await assert.rejects(
      listener.prepare(other.bound),
      /cannot listen on 127\.0\.0\.1:\d+: the port is in use.*choose/,
    );
    assert.equal(await visit(listener), 'served');
  });

  it('takes a free port instead, if it may', async () => {
    const other = await listening();
    const listener = await listening(other.bound, { anyPort: true });
    assert.notEqual(listener.address, other.address);
    assert.equal(await visit(listener), 'served');
  });

  it('can move to another address on the same port, or come back if the change is called off', async () => {
    const listener = await listening();
    const wanted = { host: 'localhost', port: listener.bound.port };
    (await listener.prepare(wanted)).abort();
    await listener.prepare(ANY);
    assert.equal(await visit(listener), 'served');
    (await listener.prepare(wanted)).commit();
    assert.deepEqual([listener.bound.port, await visit(listener)], [wanted.port, 'served']);
  });

  it('stops listening when its section goes', async () => {
    const listener = await listening();
    const { bound } = listener;
    (await listener.prepare(undefined)).commit();
    assert.equal(listener.address, undefined);
    assert.equal((await listening(bound)).bound.port, bound.port);
  });

  describe('on a name that is not known yet', () => {
    const LATE = { host: 'late.invalid', port: 0 };
    let lookup, lines, log;
    beforeEach(() => {
      lookup = sinon.stub(dns, 'lookup').rejects(Object.assign(new Error('not found'), { code: 'EAI_AGAIN' }));
      syncBuiltinESMExports();
      lines = [];
      log = { warn: (line) => lines.push(line), info: (line) => lines.push(line) };
    });
    afterEach(() => (sinon.restore(), syncBuiltinESMExports()));

    it('warns once, and serves when it is, also after a reload that was called off', async () => {
      const listener = await listening(LATE, { log });
      await eventually(() => lookup.callCount > 1);
      (await listener.prepare(ANY)).abort();
      lookup.resolves({ address: '127.0.0.1' });
      await eventually(() => listener.bound);
      assert.equal(await visit(listener), 'served');
      assert.match(
        lines.join('|'),
        /^shell.listen: cannot listen on late.invalid:0[^|]*tried again[^|]*\|[^|]*listening on/,
      );
    });

    it('is refused in place of an address that works', async () => {
      const listener = await listening();
      await assert.rejects(listener.prepare(LATE), /cannot listen on late.invalid/);
      assert.equal(await visit(listener), 'served');
    });

    it('does not listen if it was closed during a try', async () => {
      const listener = await listening(LATE, { log });
      const answer = await new Promise((tried) => lookup.callsFake(() => new Promise(tried)));
      await listener.close();
      const closed = sinon.spy(Server.prototype, 'close');
      answer({ address: '127.0.0.1' });
      await eventually(() => closed.called);
      assert.equal(listener.bound, undefined);
    });
  });
});
