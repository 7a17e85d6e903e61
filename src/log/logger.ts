import type { LogEntry } from './entry.js';
import type { Logs } from './logs.js';

/** Writes one module's messages. Made by `logs.logger(module)`. */
export class Logger {
  /** @internal */
  constructor(
    private readonly logs: Logs,
    readonly module: string,
  ) {}

  /** Whether a message of this level would be written; ask before building a costly one. */
  enabled(level: LogEntry['level']): boolean {
    return this.logs.enabled(this.module, level);
  }

  debug(message: string): void {
    this.logs.write(this.module, 'debug', message);
  }

  info(message: string): void {
    this.logs.write(this.module, 'info', message);
  }

  warn(message: string): void {
    this.logs.write(this.module, 'warn', message);
  }

  error(message: string): void {
    this.logs.write(this.module, 'error', message);
  }
}
