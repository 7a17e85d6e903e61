import assert from 'node:assert/strict';
import { HttpGuard } from '../../src/access/http-guard.js';

function rejects(text, chunkSize) {
  const guard = new HttpGuard();
  const bytes = Buffer.from(text, 'latin1');
  let rejected = false;
  for (let i = 0; i < bytes.length; i += chunkSize) rejected = guard.rejects(bytes.subarray(i, i + chunkSize));
  return rejected;
}

describe('the guard against browsers', () => {
  it('rejects HTTP, TLS and STUN, however they are split', () => {
    const openings = [
      'GET /',
      'POST /x HTTP/1.1\r\n',
      'OPTIONS * ',
      'PRI * HTTP/2.0',
      'CONNECT a:1',
      '\x16\x03',
      '\0\x03',
    ];
    for (const text of openings) for (const size of [1, 3, 99]) assert.equal(rejects(text, size), true, text);
  });

  it('passes commands, JSON and telnet', () => {
    for (const text of ['get green\n', 'GET green\n', 'GET\n', '{"id":1}', '\xff\xfd\x01', 'list\nGET / HTTP/1.1']) {
      for (const size of [1, 99]) assert.equal(rejects(text, size), false, text);
    }
  });
});
