import { EventEmitter } from 'node:events';

/* eslint-disable no-control-regex -- escape sequences are what is read */

/** As much of a terminal as the game uses. It serves as a shell's screen and as standard output. */
export class FakeScreen extends EventEmitter {
  columns = 80;
  rows = 24;
  written = '';
  lines = [];
  listener = undefined;

  write(text) {
    this.written += text;
    if (text.includes('\x1b[2J')) this.lines = [];
    for (const [, row, line] of text.replace(/\x1b\[[\d;]*m/g, '').matchAll(/\x1b\[(\d+);1H\x1b\[2K([^\x1b]*)/g)) {
      this.lines[row - 1] = line;
    }
  }

  get restored() {
    return this.written.endsWith('\x1b[?7h\x1b[?25h\x1b[?1049l');
  }

  text() {
    return this.lines.join('\n');
  }

  resize(columns, rows) {
    Object.assign(this, { columns, rows });
    this.emit('resize');
  }

  grabKeys(listener) {
    this.listener = listener;
    return () => (this.listener = undefined);
  }

  type(...keys) {
    for (const key of keys) this.listener(key);
  }
}
