/** From the most talkative to the least. */
export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'off'] as const;

/** The least important level that is written; `off` writes nothing. */
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogEntry {
  /** Wall-clock time, in milliseconds since 1970. */
  readonly timeMs: number;
  readonly level: Exclude<LogLevel, 'off'>;
  readonly module: string;
  /** One line, free of control characters. */
  readonly message: string;
}

/** Where entries go. */
export type LogSink = (entry: LogEntry) => void;

/** `12:00:00.000 info  module: message`, in local time. */
export function formatEntry({ timeMs, level, module, message }: LogEntry): string {
  const time = new Date(timeMs);
  const clock = [time.getHours(), time.getMinutes(), time.getSeconds()].map((part) => String(part).padStart(2, '0'));
  return `${clock.join(':')}.${String(time.getMilliseconds()).padStart(3, '0')} ${level.padEnd(5)} ${module}: ${message}`;
}
