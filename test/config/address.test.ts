import assert from 'node:assert/strict';
import { formatAddress, parseAddress } from '../../src/access/address.js';

describe('addresses', () => {
  it('reads a host and a port, and takes a port alone for loopback', () => {
    const texts = ['0.0.0.0:23', ' LocalHost : 80 ', '[::1]:0', '2000', ':2000'];
    const expected = ['0.0.0.0:23', 'localhost:80', '[::1]:0', '127.0.0.1:2000', '127.0.0.1:2000'];
    assert.deepEqual(texts.map(parseAddress).map(formatAddress), expected);
    assert.deepEqual(parseAddress('[::1]:80'), { host: '::1', port: 80 });
  });

  it('refuses the rest', () => {
    for (const text of ['', 'off', '127.0.0.1', 'a:65536', '::1:80', '0:80', '256.0.0.1:80', 'http://a:80', '[1]:80']) {
      assert.equal(parseAddress(text), undefined, text);
    }
  });
});
