import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import path from 'node:path';
import { Channel, lane, Linda, readable, writable } from '../../src/lanes/index.js';
import { race } from '../../src/sched/waits/race.js';
import { sleep } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { TIMEOUT, within } from '../../src/sched/waits/within.js';
import { scratchFolder } from '../support/paths.js';
import { failure, inTask, until } from './support.js';

describe('waiting on descriptors', () => {
  const open = new Set();
  afterEach(() => open.forEach(close));

  function close(fd) {
    open.delete(fd);
    closeSync(fd);
  }

  function fifo() {
    const file = path.join(scratchFolder(), 'fifo');
    execFileSync('mkfifo', [file]);
    const ends = [constants.O_RDONLY, constants.O_WRONLY].map((mode) => openSync(file, mode | constants.O_NONBLOCK));
    ends.forEach((fd) => open.add(fd));
    return ends;
  }

  it(
    'serves descriptors, a Linda, timers and promises side by side in a lane',
    inTask(function* () {
      const [[a], [b, toB]] = [fifo(), fifo()];
      const [linda, out] = [new Linda(), new Channel()];
      const handle = lane(function* (self, fds, linda, out) {
        const { readSync, promises } = self.require('node:fs');
        self.spawn(function* () {
          yield* linda.receive('time');
          yield* self.sleep(5);
          yield* self.awaitPromise(promises.stat('/'));
          yield* out.send('timer and promise');
        });
        for (;;) {
          const event = yield* self.race([self.readable(...fds), linda.receive('say')]);
          if (!Array.isArray(event)) yield* out.send(event.value);
          else if (readSync(event[0], Buffer.alloc(9)) > 0) yield* out.send(event);
          else return 'end of file';
        }
      })([a, b], linda, out);
      yield* until(() => handle.status === 'waiting');
      writeSync(toB, 'x');
      assert.deepEqual(yield* out.receive(), [b]);
      yield* linda.send('say', 'hello');
      assert.equal(yield* out.receive(), 'hello');
      yield* linda.send('time', true);
      assert.equal(yield* out.receive(), 'timer and promise');
      close(toB);
      assert.equal(yield* handle.join(), 'end of file');
    }),
  );

  it(
    'is interrupted by a cancel and by a kill',
    inTask(function* () {
      const [fd] = fifo();
      const start = lane((self, fd) => self.readable(fd));
      const lanes = [start(fd), start(fd)];
      yield* until(() => lanes.every(({ status }) => status === 'waiting'));
      assert.equal(yield* lanes[0].cancel(), 'cancelled');
      assert.equal(yield* lanes[1].kill(), 'killed');
    }),
  );

  it(
    'runs a self-contained watch over and over, and still hears timers and a cancel',
    inTask(function* () {
      const [from, to] = fifo();
      const out = new Channel();
      const handle = lane(async (self, url, fd, out) => {
        const { watchInLane } = await import(url);
        const { readSync } = self.require('node:fs');
        const relay = () => {
          const length = readSync(fd, Buffer.alloc(9));
          if (length === 1) return void out.trySend('at once');
          setTimeout(() => out.trySend('later'), 2);
          return true;
        };
        watchInLane([{ fd, events: 1 }], relay, true);
        await new Promise(() => {});
      })(new URL('../../src/lanes/waiting/descriptor-watch.js', import.meta.url).href, from, out);
      for (const text of ['a', 'b', 'cc', 'd']) {
        writeSync(to, text);
        assert.equal(yield* out.receive(), text.length === 1 ? 'at once' : 'later');
      }
      assert.equal(yield* handle.cancel(), 'cancelled');
    }),
  );

  it(
    'works in the main thread, without blocking it',
    inTask(function* () {
      const [from, to] = fifo();
      assert.equal(yield* within(5, readable(from)), TIMEOUT);
      assert.deepEqual(yield* writable(to), [to]);
      spawn(function* () {
        yield* sleep(1);
        writeSync(to, 'hi');
      });
      assert.deepEqual(yield* race([readable(from), readable(from)]), [from]);
      assert.equal(readSync(from, Buffer.alloc(9)), 2);
    }),
  );

  it(
    'names a descriptor that is not open',
    inTask(function* () {
      assert.match((yield* failure(readable(999_999))).message, /descriptor 999999: it is not open/);
      assert.throws(() => readable(-1), RangeError);
      assert.throws(() => readable(), /at least one/);
    }),
  );
});
