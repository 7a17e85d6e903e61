import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer, Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { detachSocket, lane } from '../../src/lanes/index.js';
import { eventually } from '../support/eventually.js';

describe('a detached socket', () => {
  let server, client, accepted;

  beforeEach(async () => {
    await once((server = createServer({ allowHalfOpen: true }).listen(0, '127.0.0.1')), 'listening');
    client = connect(server.address().port, '127.0.0.1');
    [accepted] = await once(server, 'connection');
  });

  afterEach(() => {
    client.destroy();
    accepted.destroy();
    server.close();
  });

  it('is served by a lane, with what had already been read', async () => {
    client.write('early ');
    await eventually(() => accepted.readableLength > 0);
    const detached = detachSocket(accepted);
    const echo = lane((self, detached) => {
      const socket = detached.open();
      return new Promise((resolve) => socket.pipe(socket).on('close', resolve));
    })(detached);
    client.end('and late');
    assert.equal(await text(client), 'early and late');
    await echo.toPromise();
    assert.throws(() => detached.open(), /opened or closed already/);
  });

  it('closes when its lane is killed', async () => {
    const holder = lane((self, detached) => new Promise(() => detached.open().write('hi')))(detachSocket(accepted));
    await once(client, 'data');
    holder.kill();
    await Promise.all([once(client, 'end'), assert.rejects(holder.toPromise(), { name: 'KilledError' })]);
  });

  it('can be closed unopened', async () => {
    detachSocket(accepted).close();
    assert.equal(await text(client), '');
  });

  it('must be connected', () => {
    assert.throws(() => detachSocket(new Socket()), /needs a connected net.Socket/);
  });
});
