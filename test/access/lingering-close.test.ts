import assert from 'node:assert/strict';
import { Duplex } from 'node:stream';
import sinon from 'sinon';
import { lingeringClose, LingeringSockets } from '../../src/access/lingering-close.js';

function fakeSocket(sent = []) {
  return new Duplex({
    read() {},
    write(chunk, _encoding, done) {
      sent.push(String(chunk));
      done();
    },
  });
}

describe('a lingering close', () => {
  let clock;
  beforeEach(() => {
    clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  });
  afterEach(() => clock.restore());

  it('sends the last text, and discards input until its time is up', async () => {
    const sent = [];
    const socket = fakeSocket(sent);
    for (const chunk of ['one', 'two', 'three']) socket.push(chunk);
    lingeringClose(socket, 'bye', 100);
    await clock.tickAsync(99);
    assert.deepEqual([sent, socket.readableLength, socket.destroyed], [['bye'], 0, false]);
    await clock.tickAsync(1);
    assert.equal(socket.destroyed, true);
  });

  it('is cut short for the oldest of too many sockets, and for all on request', () => {
    const lingering = new LingeringSockets();
    const sockets = Array.from({ length: 33 }, () => fakeSocket());
    const destroyed = () => sockets.filter((socket) => socket.destroyed);
    for (const socket of sockets) lingering.close(socket);
    assert.deepEqual(destroyed(), [sockets[0]]);
    lingering.destroyAll();
    assert.equal(destroyed().length, sockets.length);
  });
});
