import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';

const run = promisify(execFile);

/** A program in a real terminal, which a private tmux server provides. */
export class Pane {
  readonly #socket = path.join(scratchFolder(), 'tmux');

  /** When the program ends, the screen says `[ended STATUS]`. */
  static async open(command, columns = 100) {
    const pane = new Pane();
    const script = `trap : INT; ${command}; echo "[ended $?]"; exec sleep 120`;
    await pane.tmux('new-session', '-d', '-x', String(columns), '-y', '60', 'sh', '-c', script);
    return pane;
  }

  async tmux(...args) {
    const env = { ...process.env, LC_ALL: 'C.UTF-8', TMUX: '' };
    return (await run('tmux', ['-u', '-f', '/dev/null', '-S', this.#socket, ...args], { env })).stdout;
  }

  /** Takes text, and tmux's names for keys, such as `Enter` and `C-c`. */
  keys(...keys) {
    return this.tmux('send-keys', ...keys);
  }

  async text() {
    return (await this.tmux('capture-pane', '-p')).trimEnd();
  }

  sees(pattern) {
    return eventually(async () => pattern.exec(await this.text())).catch(async () => {
      throw new Error(`expected ${pattern} on:\n${await this.text()}`);
    });
  }

  close() {
    return this.tmux('kill-server');
  }
}
