import { connect } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { DO, ECHO, IAC, SB, SE, SUPPRESS_GO_AHEAD, WILL, WINDOW_SIZE } from '../../../src/shell/telnet/codes.js';
import { TelnetParser } from '../../../src/shell/telnet/parser.js';
import { eventually } from '../../support/eventually.js';
import { Vt100 } from './screen.js';

/** A bare socket that keeps what it gets. */
export class Client {
  bytes = Buffer.alloc(0);
  ended = false;
  readonly socket;

  constructor(port) {
    this.socket = connect({ host: '127.0.0.1', port, noDelay: true });
    this.socket.on('data', (chunk) => this.receive(chunk));
    this.socket.on('error', () => {}).on('close', () => (this.ended = true));
  }

  get text() {
    return this.bytes.toString();
  }

  receive(chunk) {
    this.bytes = Buffer.concat([this.bytes, chunk]);
  }

  send(data) {
    this.socket.write(Buffer.from(data));
    return this;
  }

  async sees(pattern) {
    const found = () => (typeof pattern === 'string' ? this.text.includes(pattern) : pattern.exec(this.text));
    return eventually(found).catch(() => {
      throw new Error(`expected ${pattern} in:\n${this.text.slice(-2000)}`);
    });
  }

  /** Gives all that came before the connection closed. */
  async closed() {
    await eventually(() => this.ended).catch(() => {
      throw new Error(`still connected after:\n${this.text.slice(-2000)}`);
    });
    return this.text;
  }
}

export function windowSize(columns, rows = 24) {
  return [IAC, SB, WINDOW_SIZE, 0, columns, 0, rows, IAC, SE];
}

/** A telnet client on a terminal. Its `text` is what the screen shows. */
export class TerminalClient extends Client {
  readonly screen;
  /** Turn off while a command paints the screen. */
  emulate = true;
  #data = [];
  #utf8 = new StringDecoder();
  #parser = new TelnetParser({
    data: (byte) => this.#data.push(byte),
    command() {},
    negotiation() {},
    subnegotiation() {},
  });

  constructor(port, columns = 200) {
    super(port);
    this.screen = new Vt100(columns);
    this.send([IAC, DO, ECHO, IAC, DO, SUPPRESS_GO_AHEAD, IAC, WILL, WINDOW_SIZE, ...windowSize(columns)]);
  }

  get text() {
    return this.emulate ? this.screen.text : super.text;
  }

  receive(chunk) {
    super.receive(chunk);
    for (const byte of chunk) this.#parser.push(byte);
    const text = this.#utf8.write(Buffer.from(this.#data.splice(0)));
    if (this.emulate) this.screen.write(text);
  }

  prompt() {
    return this.sees(/(^|\n)pinlane>$/);
  }

  /** Types at an empty prompt, presses Enter, and gives the lines up to the next prompt. */
  async ask(keys) {
    await this.prompt();
    const { row } = this.screen;
    this.send(`${keys}\r\0`);
    await eventually(() => this.screen.row > row && this.text.endsWith('\npinlane>')).catch(() => {
      throw new Error(`no prompt after:\n${this.text}`);
    });
    return this.screen.lines.slice(row + 1, this.screen.row).join('\n');
  }
}

/** What `printf INPUT | nc -N` prints. */
export function pipeInto(port, input) {
  const client = new Client(port);
  client.socket.end(input);
  return client.closed();
}
