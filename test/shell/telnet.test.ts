import assert from 'node:assert/strict';
import * as T from '../../src/shell/telnet/codes.js';
import { TelnetOptions } from '../../src/shell/telnet/options.js';
import { TelnetParser } from '../../src/shell/telnet/parser.js';

const { IAC, SB, SE, DO, DONT, WILL, WONT, ECHO, WINDOW_SIZE, SUPPRESS_GO_AHEAD } = T;
const TERMINAL_TYPE = 24;

function parse(bytes) {
  const events = [];
  const note =
    (type) =>
    (...values) =>
      events.push([type, ...values]);
  const names = ['data', 'command', 'negotiation', 'subnegotiation'];
  const parser = new TelnetParser(Object.fromEntries(names.map((name) => [name, note(name)])));
  for (const byte of bytes) parser.push(byte);
  return events;
}

describe('the telnet parser', () => {
  it('separates data, commands and negotiation', () => {
    assert.deepEqual(parse([65, IAC, T.IP, IAC, DO, ECHO, IAC, IAC]), [
      ['data', 65],
      ['command', T.IP],
      ['negotiation', DO, ECHO],
      ['data', 255],
    ]);
  });

  it('reads a doubled 255 inside a subnegotiation', () => {
    assert.deepEqual(parse([IAC, SB, WINDOW_SIZE, 0, IAC, IAC, 0, 24, IAC, SE]), [
      ['subnegotiation', WINDOW_SIZE, [0, 255, 0, 24]],
    ]);
  });

  it('keeps only the start of an endless subnegotiation', () => {
    const [[, , parameters]] = parse([IAC, SB, TERMINAL_TYPE, ...Buffer.alloc(10_000, 'x'), IAC, SE]);
    assert.equal(parameters.length, 63);
  });

  it('recovers from a subnegotiation that lacks its end', () => {
    assert.deepEqual(parse([IAC, SB, WINDOW_SIZE, 0, IAC, T.IP, 65]), [
      ['command', T.IP],
      ['data', 65],
    ]);
  });

  it('loses no key after a Synch whose mark was taken out as urgent data', () => {
    assert.deepEqual(parse([IAC, 65]), [['data', 65]]);
  });
});

describe('telnet options', () => {
  let sent, options;
  const replyTo = (verb, option) => (options.negotiation(verb, option), sent.splice(0));
  beforeEach(() => {
    sent = [];
    options = new TelnetOptions((bytes) => sent.push(...bytes));
  });

  it('offers to echo once the client has shown that it has a window', () => {
    options.probe();
    assert.deepEqual(sent.splice(0), [IAC, DO, WINDOW_SIZE]);
    assert.deepEqual(replyTo(WILL, WINDOW_SIZE), []);
    options.subnegotiation(WINDOW_SIZE, [0, 132, 0, 43]);
    assert.deepEqual(sent.splice(0), [IAC, WILL, SUPPRESS_GO_AHEAD, IAC, WILL, ECHO]);
    assert.deepEqual([options.columns, options.rows, options.echoing], [132, 43, false]);
    assert.deepEqual(replyTo(DO, ECHO), []);
    assert.equal(options.echoing, true);
  });

  it('offers to echo to a client that knows no window sizes, and takes no for an answer', () => {
    options.probe();
    assert.deepEqual(replyTo(WONT, WINDOW_SIZE).slice(-3), [IAC, WILL, ECHO]);
    assert.deepEqual(replyTo(DONT, ECHO), []);
    options.subnegotiation(WINDOW_SIZE, [0, 80, 0, 24]);
    assert.deepEqual([sent, options.echoing, options.settled], [[], false, true]);
  });

  it('answers only a change, so that no loop can start', () => {
    assert.deepEqual(replyTo(DO, ECHO), [IAC, WILL, ECHO]);
    assert.deepEqual(replyTo(DO, ECHO), []);
    assert.deepEqual(replyTo(DONT, ECHO), [IAC, WONT, ECHO]);
    assert.deepEqual(replyTo(DONT, ECHO), []);
    assert.deepEqual(replyTo(WONT, TERMINAL_TYPE), []);
  });

  it('refuses what it does not know, and an echo by the client', () => {
    assert.deepEqual(replyTo(WILL, TERMINAL_TYPE), [IAC, DONT, TERMINAL_TYPE]);
    assert.deepEqual(replyTo(DO, TERMINAL_TYPE), [IAC, WONT, TERMINAL_TYPE]);
    assert.deepEqual(replyTo(WILL, ECHO), [IAC, DONT, ECHO]);
  });

  it('answers every timing mark', () => {
    for (let i = 0; i < 2; i++) assert.deepEqual(replyTo(DO, T.TIMING_MARK), [IAC, WILL, T.TIMING_MARK]);
  });

  it('takes a size of zero for 80 by 24, and caps a huge one', () => {
    options.subnegotiation(WINDOW_SIZE, [255, 255, 255, 255]);
    assert.deepEqual([options.columns, options.rows], [1000, 1000]);
    options.subnegotiation(WINDOW_SIZE, [0, 0, 0, 0]);
    assert.deepEqual([options.columns, options.rows], [80, 24]);
  });
});
