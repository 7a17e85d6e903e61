import assert from 'node:assert/strict';
import { closeSync, openSync, readSync, writeFileSync, writeSync } from 'node:fs';
import path from 'node:path';
import { dup, eventfd, ioctl, poll, POLLIN, POLLNVAL, POLLOUT, systemCall } from '../../hw/libc.js';
import { scratchFolder } from '../support/paths.js';

const FIONREAD = 0x541b;
const NOT_OPEN = 1_000_000;

describe('libc', () => {
  let fd;
  beforeEach(() => (fd = eventfd()));
  afterEach(() => closeSync(fd));

  it('polls each descriptor for its own events', () => {
    const requests = [
      { fd, events: POLLIN },
      { fd, events: POLLOUT },
      { fd: NOT_OPEN, events: POLLIN },
    ];
    assert.deepEqual(poll(requests, 0), [0, POLLOUT, POLLNVAL]);
    writeSync(fd, new BigUint64Array([1n]));
    assert.deepEqual(poll(requests, -1), [POLLIN, POLLOUT, POLLNVAL]);
  });

  it('duplicates a descriptor', () => {
    const copy = dup(fd);
    writeSync(copy, new BigUint64Array([7n]));
    closeSync(copy);
    const count = new BigUint64Array(1);
    readSync(fd, count);
    assert.equal(count[0], 7n);
  });

  it('lets ioctl fill a view in place', () => {
    const file = path.join(scratchFolder(), 'five');
    writeFileSync(file, '12345');
    const opened = openSync(file, 'r');
    const words = new Int32Array(2);
    ioctl(opened, FIONREAD, words.subarray(1));
    closeSync(opened);
    assert.deepEqual([...words], [0, 5]);
  });

  it('names the call and the error when one fails', () => {
    assert.throws(() => dup(NOT_OPEN), { code: 'EBADF', errno: -9 });
    assert.throws(() => ioctl(fd, FIONREAD, 0), { code: 'ENOTTY', message: /^ioctl failed: .* \(ENOTTY\)$/ });
  });

  it('binds further functions by their prototype', () => {
    assert.equal(systemCall('int getpid()')(), process.pid);
  });
});
