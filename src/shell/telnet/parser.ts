// Separates telnet's commands from the data around them. It takes one byte at a time, so packet borders cannot matter.
import { EOF, IAC, SB, SE, WILL } from './codes.js';

/** The one subnegotiation we use has five bytes. The rest of a longer one is dropped. */
const MAX_SUBNEGOTIATION = 64;

export interface TelnetListener {
  data(byte: number): void;
  command(code: number): void;
  negotiation(verb: number, option: number): void;
  subnegotiation(option: number, parameters: readonly number[]): void;
}

export class TelnetParser {
  #state: 'data' | 'command' | 'option' | 'parameter' | 'parameter-command' = 'data';
  #verb = 0;
  #collected: number[] = [];

  constructor(private readonly listener: TelnetListener) {}

  push(byte: number): void {
    switch (this.#state) {
      case 'data':
        if (byte === IAC) this.#state = 'command';
        else this.listener.data(byte);
        return;
      case 'command':
        return this.#command(byte);
      case 'option':
        this.#state = 'data';
        return this.listener.negotiation(this.#verb, byte);
      case 'parameter':
        if (byte === IAC) this.#state = 'parameter-command';
        else this.#collect(byte);
        return;
      case 'parameter-command': {
        if (byte === IAC) return this.#collect(byte);
        // Any other command means that the end of the subnegotiation was lost.
        if (byte !== SE) return this.#command(byte);
        this.#state = 'data';
        const [option, ...parameters] = this.#collected;
        if (option !== undefined) this.listener.subnegotiation(option, parameters);
      }
    }
  }

  #command(byte: number): void {
    this.#state = 'data';
    // Below EOF there are no commands: this IAC began a Synch, whose second byte the kernel took out as urgent data.
    if (byte === IAC || byte < EOF) {
      this.listener.data(byte);
    } else if (byte >= WILL) {
      this.#verb = byte;
      this.#state = 'option';
    } else if (byte === SB) {
      this.#collected = [];
      this.#state = 'parameter';
    } else {
      this.listener.command(byte);
    }
  }

  #collect(byte: number): void {
    this.#state = 'parameter';
    if (this.#collected.length < MAX_SUBNEGOTIATION) this.#collected.push(byte);
  }
}
