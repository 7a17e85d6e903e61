// LEDs and groups, as the one kind of thing that they are over MQTT.
import type { AnyDevice } from '../devices/devices.js';
import type { Group } from '../devices/kinds/group/group.js';
import type { Led } from '../devices/kinds/led/led.js';

export type Light = Led | Group;

export const FULL_BRIGHTNESS = 255;
export const NO_EFFECT = 'off';

export function isLight(device: AnyDevice): device is Light {
  return device.kind === 'led' || device.kind === 'group';
}

export function ledsOf(light: Light): readonly Led[] {
  return light.kind === 'led' ? [light] : light.leds;
}

export function dims(light: Light): boolean {
  return ledsOf(light).every((led) => led.dimmable);
}

/** The effects that need no arguments and have no end. */
export function effectsOf(light: Light): string[] {
  return ['blink', 'heartbeat', ...(dims(light) ? ['breathe'] : []), ...(light.kind === 'group' ? ['chase'] : [])];
}
