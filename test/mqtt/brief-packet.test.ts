import assert from 'node:assert/strict';
import fc from 'fast-check';
import packets from 'mqtt-packet';
import { briefPacket } from '../../src/mqtt/broker/brief-packet.js';

describe('briefPacket', () => {
  it('gives the bytes that the mqtt package would send', () => {
    const text = fc.string({ minLength: 1, maxLength: 62, size: 'max' });
    const property = fc.property(text, text, fc.constantFrom(4, 5), (topic, payload, protocolVersion) => {
      const expected = packets.generate({ cmd: 'publish', topic, payload, qos: 0 }, { protocolVersion });
      assert.deepEqual(briefPacket(topic, payload, protocolVersion), expected);
    });
    fc.assert(property, { seed: 8 });
  });

  it('leaves what is long, or not ASCII, to the package', () => {
    assert.equal(briefPacket('t', 'x'.repeat(123), 5).length, 129);
    assert.equal(briefPacket('t', 'x'.repeat(124), 5), undefined);
    assert.equal(briefPacket('tür', 'x', 5), undefined);
  });
});
