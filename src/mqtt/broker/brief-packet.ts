const PUBLISH = 0x30;
/** The most that one length byte can say. */
const MAX_LENGTH = 127;

/**
 * A whole PUBLISH packet with QoS 0 and no retain flag, if it is short and ASCII, as events are.
 * The package writes a packet in six pieces, which takes longer than all else between a press and the socket.
 */
export function briefPacket(topic: string, payload: string, protocolVersion: number | undefined): Buffer | undefined {
  // MQTT 5 has the length of its properties between the two.
  const body = protocolVersion === 5 ? `${topic}\0${payload}` : topic + payload;
  const length = 2 + body.length;
  if (length > MAX_LENGTH || Buffer.byteLength(body) !== body.length) return undefined;
  return Buffer.from(String.fromCharCode(PUBLISH, length, 0, topic.length) + body, 'latin1');
}
