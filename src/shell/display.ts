// What a client sees: output above, and below it the prompt with the line being typed.
import { printable } from '../text/printable.js';
import type { Connection } from './connection.js';
import { LineView } from './editor/line-view.js';
import type { Greeting } from './greeting.js';

const MAX_ANSWER_LENGTH = 128 * 1024;
/** The limit on output that waits for a command to give the screen back. */
const MAX_HELD_LENGTH = 16 * 1024;

export class Display {
  readonly #view = new LineView();
  /** In the `line` style: the cursor stands after a prompt. */
  #prompted = false;
  #held: string | undefined;
  #missed = 0;

  constructor(
    private readonly connection: Connection,
    private readonly greeting: Greeting,
  ) {}

  get #columns(): number {
    return this.connection.options.columns;
  }

  /** Sends `text` as it is, but for telnet's line ends. */
  write(text: string): void {
    const { outbox, speaksTelnet } = this.connection;
    if (speaksTelnet) outbox.write(text.replace(/\r?\n|\r/g, (end) => (end === '\r' ? '\r\0' : '\r\n')));
    else outbox.write(this.greeting.style === 'script' ? text : text.replaceAll('\n', '\r\n'));
  }

  /** Prints lines that are never dropped. The caller bounds how many of them there can be. */
  answer(text: string): void {
    this.reportMissed();
    const cut = text.length > MAX_ANSWER_LENGTH ? `\n[cut after ${MAX_ANSWER_LENGTH} characters]` : '';
    const lines = (text.slice(0, MAX_ANSWER_LENGTH) + cut).split('\n');
    const output = lines.map((line) => `${printable(line)}\n`).join('');
    if (this.#held !== undefined) {
      this.#held += output;
      return;
    }
    this.write((this.#prompted ? '\n' : this.#view.erase(this.#columns)) + output);
    this.#prompted = false;
  }

  /** Prints a line of a stream, or counts it if the client is too far behind. */
  stream(text: string): void {
    if (this.#congested) this.#missed++;
    else this.answer(text);
  }

  reportMissed(): void {
    const missed = this.#missed;
    if (missed === 0 || this.#congested) return;
    this.#missed = 0;
    this.answer(`[${missed} ${missed === 1 ? 'line' : 'lines'} dropped: output came faster than it was read]`);
  }

  /** Keeps output back until the returned function is called. */
  hold(): () => void {
    this.#held ??= '';
    return () => {
      this.write(this.#held ?? '');
      this.#held = undefined;
    };
  }

  showLine(prompt: string, characters: readonly string[], cursor: number): void {
    const { style } = this.greeting;
    if (style === 'terminal') {
      if (this.#prompted) this.write('\r\x1b[J');
      const start = [...prompt];
      this.write(this.#view.show([...start, ...characters], start.length + cursor, this.#columns));
    } else if (style === 'line' && !this.#prompted) {
      this.#view.forget();
      this.write(prompt);
    }
    this.#prompted = style === 'line';
  }

  /** Goes below the line. A client that edits for itself has done so already if the user pressed Enter. */
  leaveLine(byEnter: boolean): void {
    if (this.greeting.style === 'terminal') this.write(this.#view.leave(this.#columns));
    else if (this.#prompted && !byEnter) this.write('\n');
    this.#prompted = false;
  }

  clear(): void {
    this.write('\x1b[H\x1b[2J');
    this.#view.forget();
  }

  get #congested(): boolean {
    return this.connection.outbox.full || (this.#held?.length ?? 0) > MAX_HELD_LENGTH;
  }
}
