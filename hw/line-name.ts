import type { InputSource, OutputSource } from './driver.js';

/** What a device is wired to, as its config spells it. A virtual device is a line of its own. */
export function lineOf(name: string, source: InputSource | OutputSource): string {
  switch (source.type) {
    case 'pin':
      return String(source.pin);
    case 'onboard':
      return source.name;
    case 'pwm':
      return source.channel;
    case 'evdev':
      return `${source.device}:${source.code}`;
    case 'virtual':
      return name;
  }
}
