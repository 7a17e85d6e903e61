import assert from 'node:assert/strict';
import { parse, problemsOf, refuses } from './reading.js';

describe('listeners in a config', () => {
  it('are on loopback when their table names no address', () => {
    const { rpc, web } = parse('[rpc]\n[web]\nhosts = "Bone.local:8080"');
    assert.deepEqual(rpc, { listen: { host: '127.0.0.1', port: 2001 } });
    assert.deepEqual(web, { listen: { host: '127.0.0.1', port: 8080 }, hosts: ['bone.local'] });
  });

  it('can be turned off', () => {
    const config = parse('[shell]\nlisten = "OFF"\n[web]\nlisten = false');
    assert.deepEqual([config.shell.listen, config.web], [undefined, undefined]);
  });

  it('cannot share a port, but for 0', () => {
    refuses('[web]\nlisten = "0.0.0.0:2000"', /^2: .*\[shell\] listens on 127.0.0.1:2000/);
    refuses('[shell]\nlisten = 0\n[web]\nlisten = "127.0.0.1:0"');
  });

  it('say where a password goes', () => {
    refuses('[shell]\npassword = "x"', /pinlane passwd/);
  });
});

describe('[mqtt]', () => {
  const mqtt = (settings) => `[mqtt]\nurl = "mqtt://localhost:1883"\n${settings}`;

  it('announces to Home Assistant and allows no commands, unless asked', () => {
    const { name, ...rest } = parse(mqtt('')).mqtt;
    assert.match(name, /^[\w-]+$/);
    assert.deepEqual(rest, {
      url: 'mqtt://localhost:1883',
      prefix: 'pinlane',
      discoveryPrefix: 'homeassistant',
      allowCommands: [],
    });
    assert.equal(parse(mqtt('discovery = false')).mqtt.discoveryPrefix, undefined);
    assert.equal(parse(mqtt('discovery = "ha/"')).mqtt.discoveryPrefix, 'ha');
  });

  it('takes a login out of the URL', () => {
    const { url, username, password } = parse('[mqtt]\nurl = "mqtts://me:p%40ss@localhost"').mqtt;
    assert.deepEqual([url, username, password], ['mqtts://localhost', 'me', 'p@ss']);
  });

  it('keeps a password as written', () => {
    assert.equal(parse(mqtt('username = "me"\npassword = " a "')).mqtt.password, ' a ');
  });

  it('refuses settings that cannot work together', () => {
    refuses(mqtt('username = "me"\npassword = "a"\npassword_file = "b"'), /^5: .*Keep one/);
    refuses(mqtt('password = "a"'), /Add "username"/);
    refuses(mqtt('ca_file = "ca.pem"'), /mqtts:\/\//);
    refuses('[mqtt]\nurl = "mqtts://localhost"\ncert_file = "c"', /needs "key_file"/);
    refuses(mqtt('name = "a/b"\nprefix = "#"\nallow_commands = ["set a on"]'), /name/, /topic/, /one word/);
  });

  it('never shows a secret in an error', () => {
    const texts = ['password = 771177', 'password = s771177', 'password = "771177', 'pasword = "771177"'].map(mqtt);
    const urls = ['http://me:771177@localhost', 'mqtt://me:771177/x@localhost', 'me:771177@localhost'];
    for (const text of [...texts, ...urls.map((url) => `[mqtt]\nurl = "${url}"`)]) {
      assert.notDeepEqual(problemsOf(text), [], text);
      assert.doesNotMatch(problemsOf(text).join(), /771177/);
    }
  });
});
