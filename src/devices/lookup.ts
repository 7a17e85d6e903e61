import type { DeviceKind } from '../config/types.js';
import { didYouMean } from '../text/suggest.js';

interface Named {
  readonly name: string;
  readonly kind: DeviceKind;
}

const NOUNS: Record<DeviceKind, string> = {
  led: 'an LED',
  button: 'a button',
  input: 'an input',
  output: 'an output',
  buzzer: 'a buzzer',
  group: 'a group',
};

/** Says why `name` is not a device of one of `kinds`, and what would be. */
export function explainMismatch(name: string, devices: readonly Named[], kinds?: readonly DeviceKind[]): string {
  const fitting = devices.filter(({ kind }) => kinds?.includes(kind) ?? true).map((device) => device.name);
  const choices = fitting.length > 0 && fitting.length <= 12 ? ` Choose from: ${fitting.join(', ')}.` : '';
  const found = devices.find((device) => device.name === name);
  if (!found || !kinds) {
    return `There is no device "${name}".${didYouMean(name, fitting) || choices || ' "list" shows them all.'}`;
  }
  const wanted = kinds.map((kind) => NOUNS[kind]).join(', ');
  return `${name} is ${NOUNS[found.kind]}, not ${wanted.replace(/, (?!.*,)/, ' or ')}.${choices}`;
}
