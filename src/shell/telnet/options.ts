// Which telnet options are on. Only a change of state is ever answered, so no two peers can loop (RFC 1143).
import { BINARY, DO, DONT, ECHO, IAC, SUPPRESS_GO_AHEAD, TIMING_MARK, WILL, WINDOW_SIZE, WONT } from './codes.js';

const MAX_SIZE = 1000;

type Send = (bytes: readonly number[]) => void;

/** The options that one end of the connection performs. */
class Side {
  readonly #states = new Map<number, 'off' | 'asked' | 'on'>();

  constructor(
    private readonly supported: readonly number[],
    private readonly verbs: { readonly yes: number; readonly no: number },
    private readonly send: Send,
  ) {}

  /** `undefined` until either end has brought it up. */
  state(option: number): 'off' | 'asked' | 'on' | undefined {
    return this.#states.get(option);
  }

  ask(option: number): void {
    if (this.#states.has(option)) return;
    this.#states.set(option, 'asked');
    this.send([IAC, this.verbs.yes, option]);
  }

  receive(option: number, wanted: boolean): void {
    if (!this.supported.includes(option)) {
      if (wanted) this.send([IAC, this.verbs.no, option]);
      return;
    }
    const before = this.#states.get(option) ?? 'off';
    const after = wanted ? 'on' : 'off';
    this.#states.set(option, after);
    if (before !== 'asked' && before !== after) this.send([IAC, wanted ? this.verbs.yes : this.verbs.no, option]);
  }
}

export class TelnetOptions {
  columns = 80;
  rows = 24;
  readonly #ours: Side;
  readonly #theirs: Side;

  constructor(private readonly send: Send) {
    this.#ours = new Side([BINARY, ECHO, SUPPRESS_GO_AHEAD], { yes: WILL, no: WONT }, send);
    this.#theirs = new Side([BINARY, SUPPRESS_GO_AHEAD, WINDOW_SIZE], { yes: DO, no: DONT }, send);
  }

  /** The client sends each key and leaves the echo to us. */
  get echoing(): boolean {
    return this.#ours.state(ECHO) === 'on';
  }

  /** The client has said whether we echo. */
  get settled(): boolean {
    return this.echoing || this.#ours.state(ECHO) === 'off';
  }

  /** Something of the protocol has been sent, so the output is not for a script to read. */
  get probed(): boolean {
    return this.#theirs.state(WINDOW_SIZE) !== undefined;
  }

  /** One question tells a terminal from the rest: `nc` does not answer, and `telnet` on a pipe has no size to give. */
  probe(): void {
    this.#theirs.ask(WINDOW_SIZE);
  }

  negotiation(verb: number, option: number): void {
    // A client that sent an interrupt hides all output until this answer, each time.
    if (verb === DO && option === TIMING_MARK) return this.send([IAC, WILL, TIMING_MARK]);
    if (verb === DO || verb === DONT) this.#ours.receive(option, verb === DO);
    else this.#theirs.receive(option, verb === WILL);
    if (verb === WONT && option === WINDOW_SIZE) this.#offerEcho();
  }

  subnegotiation(option: number, parameters: readonly number[]): void {
    if (option !== WINDOW_SIZE || parameters.length !== 4) return;
    const size = Buffer.from(parameters);
    // Zero stands for unknown, as on a serial console.
    this.columns = Math.min(MAX_SIZE, Math.max(2, size.readUInt16BE(0) || 80));
    this.rows = Math.min(MAX_SIZE, size.readUInt16BE(2) || 24);
    this.#offerEcho();
  }

  #offerEcho(): void {
    this.#ours.ask(SUPPRESS_GO_AHEAD);
    this.#ours.ask(ECHO);
  }
}
