import assert from 'node:assert/strict';
import { Client, pipeInto } from '../../shell/support/client.js';
import { startDaemon } from '../../support/daemon.js';
import { eventually } from '../../support/eventually.js';
import { CROWD_CONFIG, firstFlashMs, flood, keepResetting, memoryOf, reset } from './crowd.js';

const MB = 2 ** 20;

describe('the shell under load', () => {
  let daemon, port, observer;
  const toStop = [];
  const started = (thing) => (toStop.push(thing), thing);

  beforeEach(async () => {
    daemon = await startDaemon({ config: CROWD_CONFIG, nodeArgs: ['--expose-gc'] });
    port = daemon.telnetPort;
    observer = new Client(port);
  });
  afterEach(async () => {
    await Promise.all(toStop.splice(0).map((thing) => thing.stop()));
    assert.equal(await daemon.stop(), 0);
    assert.doesNotMatch(daemon.output(), /\berror\b|Warning/i);
  });

  it('keeps its memory and Simon its time with a full house of bad clients, and tells the next one why', async () => {
    const before = await memoryOf(observer);
    await observer.send('& watch green red\n').sees('in the background');
    const flooder = started(flood(port, 'toggle status\n'));
    const garbage = started(flood(port, Array.from({ length: 9973 }, (_, i) => 0x80 + ((i * i) % 0x6b))));
    const deaf = started(flood(port, '& watch\nhelp\n', { reading: false }));
    await eventually(async () => (await daemon.ctl('ps')).filter(({ name }) => /^shell /.test(name)).length === 4);
    const resetters = ['help\n', '& watch\nsleep 1h\n', '= 1\n', 'ps\n'].map((line) => started(keepResetting(port, line)));

    const errorsMs = [];
    for (let game = 0; game < 5; game++) errorsMs.push(Math.abs((await firstFlashMs(observer)) - 420));
    const during = await memoryOf(observer);
    // Loose enough for a machine that is busy with other work. The benchmark has the real figures.
    assert.ok(errorsMs.sort((a, b) => a - b)[2] < 100, `flashes were off by ${errorsMs} ms`);
    assert.ok(during.used - before.used < 8 * MB, `grew by ${(during.used - before.used) / MB} MB`);
    assert.ok(flooder.received() > 0 && resetters.every(({ count }) => count() > 0));

    await Promise.all(resetters.map(({ stop }) => stop()));
    await eventually(async () => (await daemon.ctl('ps')).filter(({ name }) => /^shell /.test(name)).length === 4);
    for (let i = 0; i < 4; i++) await new Client(port).send('get status\n').sees(/status o/);
    assert.match(await pipeInto(port, 'list\n'), /^error: the shell is full \(max_clients = 8\)/);
    assert.ok([flooder, garbage, deaf].every(({ socket }) => !socket.destroyed));
  });

  it('has nothing left of 10,000 connections', async () => {
    const kinds = [
      () => pipeInto(port, 'get green\n'),
      () => reset(port, '& watch\nsleep 1h\n'),
      () => pipeInto(port, 'GET / HTTP/1.1\r\n\r\n'),
      () => pipeInto(port, ''),
    ];
    const visit = async (rounds) => {
      for (let round = 0; round < rounds; round++) {
        await Promise.all(kinds.map((kind) => kind()));
        if (round % 10 === 0) await pipeInto(port, '= devices.events.connect(() => {}); setInterval(() => {}, 1e6)\n');
      }
      await eventually(async () => (await daemon.ctl('ps')).filter(({ name }) => /^shell /.test(name)).length === 1);
    };
    const census = () =>
      eventually(async () => {
        observer.bytes = Buffer.alloc(0);
        observer.send('= `hooks ${devices.events.count}, sockets ${process.getActiveResourcesInfo().filter((kind) => kind === "TCPSocketWrap").length}.`\n');
        return (await observer.sees(/hooks (\d+), sockets (\d+)\./))[2] === '1' && /hooks \d+/.exec(observer.text)[0];
      });

    await memoryOf(observer);
    await visit(250);
    const [hooks, before] = [await census(), await memoryOf(observer)];
    await visit(2500);
    assert.equal(await census(), hooks);
    const grown = (await memoryOf(observer)).used - before.used;
    assert.ok(grown < 2 * MB, `grew by ${grown} bytes`);
  });
});
