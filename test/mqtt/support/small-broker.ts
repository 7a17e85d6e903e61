import { once } from 'node:events';
import { createServer } from 'node:net';
import packets from 'mqtt-packet';

function matches(filter, topic) {
  const [wanted, given] = [filter.split('/'), topic.split('/')];
  return wanted.length === given.length && wanted.every((level, i) => level === '+' || level === given[i]);
}

/**
 * Just enough of a broker for tests that need no system package, with faults that a real one cannot be asked for.
 * test/system/mqtt checks the same promises against Mosquitto.
 */
export async function smallBroker({ only311 = false } = {}) {
  const clients = new Set();
  const broker = {
    url: '',
    clients,
    retained: new Map(),
    /** All that was published, by clients and by the test. */
    messages: [],
    /** The CONNECT packets that were accepted. */
    logins: [],
    /** While set, every login is answered with this code. */
    refusal: 0,
    publish(topic, payload, retain = false) {
      broker.messages.push({ topic, payload, retain });
      if (retain && payload === '') broker.retained.delete(topic);
      else if (retain) broker.retained.set(topic, payload);
      for (const client of clients) {
        const found = [...client.filters.values()].find((filter) => matches(filter.topic, topic));
        if (found) client.send({ cmd: 'publish', topic, payload, retain: retain && Boolean(found.rap) });
      }
    },
    payloads: (topic) => broker.messages.filter((message) => message.topic === topic).map(({ payload }) => payload),
    json: (topic) => JSON.parse(broker.retained.get(topic) ?? 'null'),
    filters: () => [...clients].flatMap((client) => [...client.filters.keys()]),
    cutAll: () => clients.forEach(({ socket }) => socket.destroy()),
    close() {
      broker.cutAll();
      server.close();
    },
  };

  function serve(socket) {
    let protocolVersion = only311 ? 4 : 5;
    let will;
    const send = (packet) => socket.write(packets.generate(packet, { protocolVersion }));
    const client = { socket, send, filters: new Map() };
    const handlers = {
      connect(packet) {
        const code = packet.protocolVersion > protocolVersion ? 1 : broker.refusal;
        protocolVersion = Math.min(protocolVersion, packet.protocolVersion);
        send({ cmd: 'connack', returnCode: code, reasonCode: code });
        if (code) return socket.end();
        broker.logins.push(packet);
        will = packet.will;
      },
      publish({ topic, payload, retain, qos, messageId }) {
        broker.publish(topic, String(payload), retain);
        if (qos) send({ cmd: 'puback', messageId, reasonCode: 0 });
      },
      subscribe({ subscriptions: [filter], messageId }) {
        client.filters.set(filter.topic, filter);
        send({ cmd: 'suback', messageId, granted: [0] });
        for (const [topic, payload] of broker.retained) {
          if (matches(filter.topic, topic)) send({ cmd: 'publish', topic, payload, retain: true });
        }
      },
      unsubscribe({ unsubscriptions: [filter], messageId }) {
        client.filters.delete(filter);
        send({ cmd: 'unsuback', messageId, granted: [0] });
      },
      pingreq() {
        send({ cmd: 'pingresp' });
      },
      disconnect() {
        will = undefined;
        socket.end();
      },
    };
    const parser = packets.parser().on('packet', (packet) => handlers[packet.cmd](packet));
    clients.add(client);
    socket.on('data', (bytes) => parser.parse(bytes)).on('error', () => {});
    socket.on('close', () => {
      clients.delete(client);
      if (will) broker.publish(will.topic, String(will.payload), will.retain);
    });
  }

  const server = createServer({ noDelay: true }, serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  broker.url = `mqtt://127.0.0.1:${server.address().port}`;
  return broker;
}
