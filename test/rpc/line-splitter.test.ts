import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LineSplitter } from '../../src/rpc/line-splitter.js';

function split(chunks, maxBytes) {
  const splitter = new LineSplitter(maxBytes);
  const lines = [...chunks.flatMap((chunk) => splitter.push(chunk)), ...splitter.flush()];
  return { lines, overflowed: splitter.overflowed };
}

describe('LineSplitter', () => {
  it('takes CR LF and a byte-order mark, and skips blank lines', () => {
    assert.deepEqual(split([Buffer.from('\ufeffa\r\n\n \nb')], 10).lines, ['a', 'b']);
  });

  it('allows a line of exactly the limit, and gives nothing from a longer one on', () => {
    assert.deepEqual(split([Buffer.from('abc\nabcd\na\n')], 3), { lines: ['abc'], overflowed: true });
  });

  it('gives the same however the bytes are split', () => {
    const text = fc.string({ unit: fc.constantFrom('a', 'é', '💡', '\n', '\r'), maxLength: 60, size: 'max' });
    const property = fc.property(
      text,
      fc.array(fc.nat(150)),
      fc.integer({ min: 1, max: 40 }),
      (sent, places, limit) => {
        const bytes = Buffer.from(sent);
        const cuts = [0, ...places.sort((a, b) => a - b)];
        const chunks = cuts.map((cut, i) => bytes.subarray(cut, cuts[i + 1]));
        assert.deepEqual(split(chunks, limit), split([bytes], limit));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
