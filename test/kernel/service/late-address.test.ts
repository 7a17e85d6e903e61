import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { storePassword } from '../../../src/access/password-file.js';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';
import { startBoard, toml } from '../support/board.js';
import { resetWires, wire } from '../support/wires.js';

describe('a listener on an address that is not up yet', () => {
  const HOST = '192.0.2.7';
  const address = (action) => execFileSync('ip', ['address', action, `${HOST}/32`, 'dev', 'lo']);

  it('leaves the pins working, and serves once the address has come', async () => {
    const [relay, stateDir] = [wire(0, 9), scratchFolder()];
    await storePassword(stateDir, 'a long enough password');
    const config = toml({ 'outputs.relay': { pin: relay.pin, initial: 'on' }, rpc: { listen: `${HOST}:2001` } });
    const board = await startBoard({ config, stateDir });
    try {
      assert.equal(relay.level(), 1);
      assert.match(board.output(), /rpc.listen: cannot listen on 192.0.2.7:2001.*tried again/);
      address('add');
      await eventually(() => board.output().includes(`listening on ${HOST}:2001`));
      const socket = connect(2001, HOST);
      await once(socket, 'connect');
      socket.destroy();
      address('del');
    } finally {
      await board.stop();
      resetWires(relay);
    }
  });
});
