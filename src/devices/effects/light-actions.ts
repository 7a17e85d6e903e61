import { levelArgument } from '../../text/arguments.js';
import type { Actions, DeviceAction } from '../actions.js';
import type { Device } from '../device.js';
import type { DeviceConfig } from '../kind.js';
import { pattern } from './effect.js';
import { alertOn, playOn, type GroupEffect } from './lights.js';

type Lit = Pick<Device, 'lights'>;

/** One that has an end plays over whatever the lights show, and is waited for. */
export function effectAction(effect: GroupEffect | undefined): DeviceAction<Lit> {
  if (!effect) return { run: ({ lights }) => lights.forEach((light) => light.set(0)) };
  const isEndless = (typeof effect === 'function' ? effect(0, 1) : effect).durationMs === Infinity;
  return { waits: !isEndless, run: ({ lights }) => (isEndless ? playOn : alertOn)(lights, effect) };
}

/** The actions of any kind that is one light, or several. */
export const LIGHT_ACTIONS: Actions<DeviceConfig, Lit & { toggle(): void }> = {
  set(_config, value) {
    const level = levelArgument(value);
    return { run: ({ lights }) => lights.forEach((light) => light.set(level)) };
  },
  setFor: (_config, level, ms) => ({
    run({ lights }) {
      const dims = lights.every((light) => light.dimmable);
      playOn(lights, pattern([[dims ? level : 1, ms]], 1, 'timed'));
    },
  }),
  toggle: () => ({ run: (device) => device.toggle() }),
  pulse: (_config, ms) => effectAction(pattern([[1, ms]], 1, 'pulse')),
  effect: (_config, effect) => effectAction(effect),
};
