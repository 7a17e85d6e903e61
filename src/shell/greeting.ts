// Finds out what kind of client has connected, while sending a script nothing that it did not ask for.
import type { Connection } from './connection.js';

/** `script`: answers only. `line`: prompts too, and the client edits. `terminal`: we echo and edit. */
export type Style = 'script' | 'line' | 'terminal';

export interface Patience {
  /** How long a client has to speak first. */
  readonly firstWordMs: number;
  /** How long it has to answer the question for its window size. Four times this once it has spoken telnet. */
  readonly answerMs: number;
}

export const PATIENCE: Patience = { firstWordMs: 200, answerMs: 250 };

const BANNER = 'pinlane shell. "help" lists the commands, "quit" leaves.';

export class Greeting {
  /** False until the style is known. */
  over = false;
  #typedFirst = false;
  #bannerSent = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly patience: Patience,
    private readonly onOver: () => void,
  ) {
    this.#after(patience.firstWordMs, () => this.#probe());
  }

  /** A client may still turn the echo on or off later. */
  get style(): Style {
    if (this.connection.options.echoing) return 'terminal';
    return this.#typedFirst ? 'script' : 'line';
  }

  /** Call after each piece of input. */
  heard(key: boolean): void {
    if (this.over) return;
    const { speaksTelnet, options } = this.connection;
    if (speaksTelnet) this.#probe();
    this.#typedFirst = key;
    if (key || options.settled) this.#end();
  }

  cancel(): void {
    this.over = true;
    clearTimeout(this.#timer);
  }

  #probe(): void {
    if (this.#bannerSent) return;
    this.#bannerSent = true;
    const { connection, patience } = this;
    connection.options.probe();
    // `nc` shows the three bytes of the question, so the banner is written over them.
    connection.outbox.write(`${connection.speaksTelnet ? '' : '\r'}${BANNER}\r\n`);
    this.#after(patience.answerMs, () => {
      if (connection.speaksTelnet) this.#after(3 * patience.answerMs, () => this.#end());
      else this.#end();
    });
  }

  #end(): void {
    this.cancel();
    this.onOver();
  }

  #after(ms: number, action: () => void): void {
    clearTimeout(this.#timer);
    // After a stall, timers run before sockets are read. The second timer lets what came in time be heard first.
    const late = (): void => void (this.#timer = setTimeout(action, 5));
    this.#timer = setTimeout(late, ms);
  }
}
