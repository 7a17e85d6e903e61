import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { LEASE_MS } from '../../src/mqtt/broker/connection.js';
import { PROBE_MS } from '../../src/mqtt/presence/name-claim.js';
import { REPAIR_MS } from '../../src/mqtt/session.js';
import { scratchFolder } from '../support/paths.js';
import { useBroker } from './support/boards.js';

const STATUS = 'pinlane/porch/status';

describe('the MQTT bridge', () => {
  const world = useBroker();
  const kept = (text) => [...world.broker.retained.keys()].filter((topic) => topic.includes(text));
  const status = () => world.broker.retained.get(STATUS);

  describe('when the broker fails', () => {
    it('reports the present state after an outage, and none of its events', async () => {
      const board = await world.board();
      world.broker.refusal = 0x88;
      world.broker.cutAll();
      await board.when(() => !board.connected() && status() === 'offline');
      await board.run('press bell');
      await board.run('set relay on');
      world.broker.retained.clear();
      world.broker.refusal = 0;
      await board.online(2);
      assert.equal(world.broker.json('pinlane/porch/relay/state').state, 'ON');
      assert.equal(kept('homeassistant/').length, 7);
      assert.ok(!world.broker.messages.some(({ topic }) => topic.endsWith('/event')));
    });

    it('does not obey a command that was held up on its way', async () => {
      const board = await world.board();
      const [{ socket }] = world.broker.clients;
      socket.cork();
      world.broker.publish('pinlane/porch/relay/set', 'ON');
      await board.advance(LEASE_MS + 1);
      socket.uncork();
      await board.online(2);
      assert.equal(board.simulator.value('relay'), 0);
      assert.ok(board.said(/Lost the broker .* has not answered for 15 s/));
    });

    it('hangs up on a broker that stops reading, before memory grows', async () => {
      const board = await world.board();
      for (const { socket } of world.broker.clients) socket.pause();
      const flood = () => {
        for (let i = 0; i < 1000; i++) board.host.publish('big', 'x'.repeat(100_000), false);
      };
      assert.throws(flood, /Nothing was sent/);
      await board.when(() => board.said(/1 MiB is waiting/));
    });

    it('stops although the broker does not answer', async () => {
      const board = await world.board();
      for (const { socket } of world.broker.clients) socket.pause();
      await board.stop();
      for (const { socket } of world.broker.clients) socket.resume();
      await board.when(() => status() === 'offline');
    });

    it('hangs up on a packet without end, and on one that is not MQTT', async () => {
      const board = await world.board();
      const send = (bytes) => [...world.broker.clients].at(-1).socket.write(bytes);
      send(Buffer.concat([Buffer.from([0x30, 0xff, 0xff, 0xff, 0x7f]), Buffer.alloc(2 << 20)]));
      await board.online(2);
      assert.ok(board.said(/packet of over 1 MiB/));
      send(Buffer.alloc(16));
      await board.online(3);
    });

    it('says once that the login is refused, without the password, and keeps trying', async () => {
      world.broker.refusal = 0x86;
      const board = await world.board({ join: false, mqtt: 'username = "me"\npassword = "hunter2"' });
      await board.waitOut(() => board.scheduler.now() > 30_000);
      world.broker.refusal = 0;
      await board.online();
      assert.equal(board.logged().filter((line) => line.includes('refused the login')).length, 1);
      assert.ok(!board.said(/hunter2/));
    });

    it('takes back a late will', async () => {
      const board = await world.board();
      world.broker.publish(STATUS, 'offline', true);
      await board.settle();
      await board.pass(REPAIR_MS);
      assert.equal(status(), 'online');
    });
  });

  describe('on a reload', () => {
    it('keeps the connection, and repeats nothing, if [mqtt] is unchanged', async () => {
      const board = await world.board();
      const sent = world.broker.messages.length;
      await board.reload();
      await board.settle();
      assert.deepEqual([world.broker.logins.length, world.broker.messages.length], [1, sent]);
    });

    it('clears a dropped device, and the old entity of one that changed its kind', async () => {
      const board = await world.board();
      await board.reload({ devices: '[outputs.lamp]' });
      await board.settle();
      assert.deepEqual(kept('').sort(), [
        'homeassistant/switch/pinlane-porch/lamp/config',
        'pinlane/porch/info',
        'pinlane/porch/lamp/state',
        STATUS,
      ]);
    });

    it('removes the entities when discovery is turned off', async () => {
      const board = await world.board();
      await board.reload({ mqtt: 'discovery = false' });
      await board.settle();
      assert.deepEqual(kept('homeassistant'), []);
    });

    it('leaves nothing under an old name', async () => {
      const board = await world.board();
      await board.reload({ name: 'gate' });
      await board.online(2);
      assert.deepEqual(kept('porch'), []);
      assert.equal(world.broker.retained.get('pinlane/gate/status'), 'online');
    });

    it('goes offline when [mqtt] is removed', async () => {
      const board = await world.board();
      await board.apply('');
      await board.when(() => world.broker.clients.size === 0);
      assert.deepEqual([status(), board.host.publish], ['offline', undefined]);
    });

    it('reads the password file again, and refuses one that is missing', async () => {
      const file = path.join(scratchFolder(), 'password');
      writeFileSync(file, 'first \n');
      const board = await world.board({ mqtt: `username = "me"\npassword_file = "${file}"` });
      writeFileSync(file, 'second\r\n');
      await board.reload();
      await board.online(2);
      assert.deepEqual(
        world.broker.logins.map(({ password }) => String(password)),
        ['first ', 'second'],
      );
      const missing = board.reload({ mqtt: `username = "me"\npassword_file = "${file}x"` });
      await assert.rejects(missing, /mqtt.password_file: .* cannot be read \(ENOENT\)/);
      assert.ok(board.connected());
    });
  });

  describe('after a change while the daemon was off', () => {
    it('clears a dropped device, even without its state folder', async () => {
      await (await world.board()).stop();
      assert.equal(status(), 'offline');
      await world.board({ devices: '[leds.lamp]' });
      assert.deepEqual([...kept('relay'), ...kept('door'), ...kept('bell')], []);
    });

    it('clears an old name', async () => {
      const first = await world.board();
      await first.stop();
      const second = await world.board({ name: 'gate', stateDir: first.stateDir });
      await second.when(() => kept('porch').length === 0);
    });

    it('leaves alone the board that its card was copied from', async () => {
      const original = await world.board();
      await original.host.parts[0].board.history.saved;
      const stateDir = scratchFolder();
      cpSync(original.stateDir, stateDir, { recursive: true });
      const before = kept('porch');
      await (await world.board({ name: 'gate', stateDir })).settle();
      assert.deepEqual(kept('porch'), before);
    });

    it('clears only its own topics, whatever `info` has been set to', async () => {
      const devices = { '../#': 'led', 'a/b': 'led', gone: 'led', odd: 7 };
      const info = { version: 1, id: 'a', run: 'a', devices, discovery: 'x/#' };
      world.broker.publish('pinlane/porch/info', JSON.stringify(info), true);
      await world.board();
      const cleared = world.broker.messages.filter(({ payload }) => payload === '').map(({ topic }) => topic);
      assert.deepEqual(cleared, ['pinlane/porch/gone/state']);
    });
  });

  describe('with two boards of one name', () => {
    it('keeps the second out, tells both, and lets it in once the first has gone', async () => {
      const first = await world.board();
      const second = await world.board({ join: false });
      await second.waitOut(() => second.said(/Another board is online as "porch"/));
      assert.ok(first.said(/Another board wants the name "porch"/));
      world.broker.publish('pinlane/porch/relay/set', 'ON');
      await first.settle();
      await second.advance(0);
      assert.deepEqual([first.simulator.value('relay'), second.simulator.value('relay')], [1, 0]);
      assert.deepEqual(world.broker.payloads(STATUS), ['online']);
      await first.stop();
      await second.when(async () => (second.connected() ? second.pass(500) : second.advance(250)).then(second.joins));
    });

    it('takes the name from its former self after a power cut', async () => {
      await (await world.board()).stop();
      world.broker.retained.set(STATUS, 'online');
      const board = await world.board({ join: false });
      await board.waitOut(() => world.broker.payloads('pinlane/porch/claim').length > 0);
      await board.pass(PROBE_MS);
      await board.online();
    });

    it('gives way to an earlier run that took the name at the same moment, and not to a later', async () => {
      const board = await world.board();
      const info = world.broker.json('pinlane/porch/info');
      world.broker.publish('pinlane/porch/ghost/state', '{}', true);
      world.broker.publish(
        'pinlane/porch/info',
        JSON.stringify({ ...info, run: 'zz', devices: { ghost: 'led' } }),
        true,
      );
      await board.settle();
      await board.pass(REPAIR_MS);
      assert.deepEqual([world.broker.json('pinlane/porch/info'), kept('ghost')], [info, []]);
      world.broker.publish('pinlane/porch/info', JSON.stringify({ ...info, run: '0' }), true);
      await board.when(() => board.said(/Another board is online/));
      assert.equal(status(), 'online');
    });
  });
});

describe('the MQTT bridge, with a broker that knows only 3.1.1', () => {
  const world = useBroker({ only311: true });

  it('falls back, and still obeys no stored command', async () => {
    world.broker.publish('pinlane/porch/relay/set', 'ON', true);
    const board = await world.board();
    world.broker.publish('pinlane/porch/lamp/set', 'ON');
    await board.settle();
    assert.equal(world.broker.logins[0].protocolVersion, 4);
    assert.deepEqual([board.simulator.value('relay'), board.simulator.value('lamp')], [0, 1]);
  });
});
