// A device that has lights, one or a group, is one light over MQTT.
import { isComposite } from '../devices/declarations.js';
import type { Device } from '../devices/device.js';

export const FULL_BRIGHTNESS = 255;
export const NO_EFFECT = 'off';

export function dims({ lights }: Device): boolean {
  return lights.every((light) => light.dimmable);
}

/** The effects that need no arguments and have no end. */
export function effectsOf(device: Device): string[] {
  if (device.lights.length === 0) return [];
  return ['blink', 'heartbeat', ...(dims(device) ? ['breathe'] : []), ...(isComposite(device) ? ['chase'] : [])];
}
