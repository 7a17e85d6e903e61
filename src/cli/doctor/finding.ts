export interface Finding {
  /** A fault keeps the daemon from doing its job; a warning may not. */
  readonly status: 'ok' | 'warning' | 'fault';
  /** `board`, `kernel`, or a device such as `leds.green`. */
  readonly topic: string;
  /** What was found and, unless all is well, the fix. */
  readonly message: string;
}

export const ok = (topic: string, message: string): Finding => ({ status: 'ok', topic, message });
export const warning = (topic: string, message: string): Finding => ({ status: 'warning', topic, message });
export const fault = (topic: string, message: string): Finding => ({ status: 'fault', topic, message });
