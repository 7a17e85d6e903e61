// Where things are on the broker. A board's own topics have one level beneath it and a device's have two,
// so a device may be called "status".
import type { MqttConfig } from '../config/types.js';

export const ONLINE = 'online';
export const OFFLINE = 'offline';

export type BoardAddress = Pick<MqttConfig, 'prefix' | 'name'>;

export function boardTopic(
  { prefix, name }: BoardAddress,
  leaf: 'status' | 'info' | 'simon' | 'claim' | 'command' | 'reply',
): string {
  return `${prefix}/${name}/${leaf}`;
}

export function deviceTopic({ prefix, name }: BoardAddress, device: string, leaf: 'state' | 'event' | 'set'): string {
  return `${prefix}/${name}/${device}/${leaf}`;
}

/** The board of a board's topic, or the device of a device's. */
export function subjectOf(topic: string): string {
  return topic.split('/').at(-2) ?? '';
}

export function samePlace(one: BoardAddress, other: BoardAddress): boolean {
  return one.prefix === other.prefix && one.name === other.name;
}

/** Whether text from outside can stand as one level of a topic. */
export function isLevel(text: unknown): text is string {
  return typeof text === 'string' && /^[\w-]{1,255}$/.test(text);
}

/** Whether text from outside can start a topic. */
export function isPrefix(text: unknown): text is string {
  return typeof text === 'string' && text.length <= 128 && /^[\w.-]+(\/[\w.-]+)*$/.test(text);
}
