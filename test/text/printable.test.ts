import assert from 'node:assert/strict';
import { printable } from '../../src/text/printable.js';

describe('printable', () => {
  it('escapes whatever could steer a terminal or start a line', () => {
    assert.equal(printable('a\x1b[2J\r\n\t\0\x7f\x9b\u2028\u202e'), 'a\\x1b[2J\\r\\n\\t\\x00\\x7f\\x9b\\u2028\\u202e');
  });

  it('leaves other text alone', () => assert.equal(printable('grün 日本 🙂 \\'), 'grün 日本 🙂 \\'));
});
