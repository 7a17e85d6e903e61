import assert from 'node:assert/strict';
import { Client, pipeInto } from '../../shell/support/client.js';
import { startDaemon } from '../../support/daemon.js';
import { eventually } from '../../support/eventually.js';
import { comeAndGo, CROWD_CONFIG, firstFlashMs, floods, memoryOf, resetters } from './crowd.js';

const MB = 2 ** 20;

describe('the shell under load', () => {
  let daemon, port, observer;
  const toStop = [];
  const started = (thing) => (toStop.push(thing), thing);
  const shellsAre = (count) =>
    eventually(async () => (await daemon.ctl('ps')).filter(({ name }) => /^shell /.test(name)).length === count);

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
    const flooding = floods(port).map(started);
    await shellsAre(4);
    const resetting = resetters(port).map(started);

    const errorsMs = [];
    for (let game = 0; game < 3; game++) errorsMs.push(Math.abs((await firstFlashMs(observer)) - 420));
    const during = await memoryOf(observer);
    // Loose enough for a machine that is busy with other work. The benchmark has the real figures.
    assert.ok(errorsMs.sort((a, b) => a - b)[0] < 100, `flashes were off by ${errorsMs} ms`);
    assert.ok(during.used - before.used < 8 * MB, `grew by ${(during.used - before.used) / MB} MB`);
    assert.ok(flooding[0].received() > 0 && resetting.every(({ count }) => count() > 0));

    await Promise.all(resetting.map(({ stop }) => stop()));
    await shellsAre(4);
    for (let i = 0; i < 4; i++) await new Client(port).send('get status\n').sees(/status o/);
    assert.match(await pipeInto(port, 'list\n'), /^error: the shell is full \(max_clients = 8\)/);
    assert.ok(flooding.every(({ socket }) => !socket.destroyed));
  });

  it('has nothing left of 1,000 connections', async () => {
    const visit = async (count) => {
      await comeAndGo(port, count);
      await shellsAre(1);
    };
    const census = () =>
      eventually(async () => {
        observer.bytes = Buffer.alloc(0);
        observer.send(
          '= `hooks ${devices.events.count}, sockets ${process.getActiveResourcesInfo().filter((kind) => kind === "TCPSocketWrap").length}.`\n',
        );
        return (await observer.sees(/hooks (\d+), sockets (\d+)\./))[2] === '1' && /hooks \d+/.exec(observer.text)[0];
      });

    await memoryOf(observer);
    await visit(200);
    const [hooks, before] = [await census(), await memoryOf(observer)];
    await visit(1000);
    assert.equal(await census(), hooks);
    const grown = (await memoryOf(observer)).used - before.used;
    assert.ok(grown < 1.5 * MB, `grew by ${grown} bytes`);
  });
});
