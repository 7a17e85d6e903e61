const MAX_LINES = 200;

/** The lines that one connection has entered, and how far back its user has gone. */
export class History {
  readonly #lines: string[] = [];
  #position = 0;
  #draft = '';

  /** A line that starts with a space is not kept, as in other shells. */
  add(line: string): void {
    if (/^\S/.test(line) && line !== this.#lines.at(-1)) this.#lines.push(line);
    if (this.#lines.length > MAX_LINES) this.#lines.shift();
    this.rewind();
  }

  rewind(): void {
    this.#position = this.#lines.length;
  }

  /** The nearest older line that holds `text`. `current` comes back on stepping past the newest line. */
  older(current: string, text = ''): string | undefined {
    const found = this.#lines.findLastIndex((line, index) => index < this.#position && line.includes(text));
    if (found < 0) return undefined;
    if (this.#position === this.#lines.length) this.#draft = current;
    this.#position = found;
    return this.#lines[found];
  }

  newer(): string | undefined {
    if (this.#position === this.#lines.length) return undefined;
    return this.#lines[++this.#position] ?? this.#draft;
  }
}
