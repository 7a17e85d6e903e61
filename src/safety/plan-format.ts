// How `safe.json` spells its lines: with the config file's keys.
import * as v from 'valibot';
import type { OutputSource } from '../../hw/driver.js';
import type { Format } from '../storage/format.js';
import type { PlanEntry } from './plan-file.js';

const LEVEL = v.picklist(['off', 'on', 'keep']);
const PIN_SETTINGS = {
  pin: v.optional(v.union([v.string(), v.number()])),
  backend: v.optional(v.picklist(['auto', 'sysfs', 'cdev'])),
  force: v.optional(v.boolean()),
  pull: v.optional(v.picklist(['up', 'down', 'none'])),
  drive: v.optional(v.picklist(['push-pull', 'open-drain', 'open-source'])),
};

const LINE = v.pipe(
  v.object({
    name: v.string(),
    use: v.picklist(['load', 'light', 'sound']),
    board: v.string(),
    level: LEVEL,
    timed: v.optional(v.boolean()),
    pwm: v.optional(v.string()),
    onboard: v.optional(v.string()),
    active_low: v.optional(v.boolean()),
    ...PIN_SETTINGS,
  }),
  v.check(({ pin, pwm, onboard }) => (pin ?? pwm ?? onboard) !== undefined),
);
type StoredLine = v.InferOutput<typeof LINE>;

const VERSION_2 = v.object({
  /** Chips may be numbered otherwise after a reboot, which also resets every line. Absent in version 1. */
  boot: v.optional(v.string()),
  file: v.string(),
  lines: v.array(LINE),
});
export type StoredPlan = v.InferOutput<typeof VERSION_2>;

const USES = { output: 'load', led: 'light', buzzer: 'sound' } as const;
const VERSION_1 = v.object({
  file: v.string(),
  board: v.string(),
  devices: v.array(
    v.object({
      name: v.string(),
      kind: v.picklist(['output', 'led', 'buzzer']),
      safe: v.optional(LEVEL, 'off'),
      maxOnMs: v.optional(v.number()),
      source: v.object({
        channel: v.optional(v.string()),
        name: v.optional(v.string()),
        activeLow: v.optional(v.boolean()),
        ...PIN_SETTINGS,
      }),
    }),
  ),
});

function upgrade({ file, board, devices }: v.InferOutput<typeof VERSION_1>): StoredPlan {
  const lines = devices.map(({ name, kind, safe, maxOnMs, source }) => {
    const { channel: pwm, name: onboard, activeLow: active_low, ...pinSettings } = source;
    const level = safe === 'keep' && maxOnMs !== undefined ? 'off' : safe;
    return { name, use: USES[kind], board, level, pwm, onboard, active_low, ...pinSettings };
  });
  return { file, lines };
}

export const PLAN_FORMAT: Format<StoredPlan> = {
  version: 2,
  volatile: true,
  schema: v.union([VERSION_2, v.pipe(VERSION_1, v.transform(upgrade), VERSION_2)]),
};

export function toLine({ name, use, board, level, timed, source }: PlanEntry): StoredLine {
  const line = { name, use, board, level, timed: timed || undefined };
  switch (source.type) {
    case 'pin': {
      const { pin, activeLow, backend, force, pull, drive } = source;
      return { ...line, pin, active_low: activeLow, backend, force, pull, drive };
    }
    case 'pwm':
      return { ...line, pwm: source.channel, active_low: source.activeLow };
    case 'onboard':
      return { ...line, onboard: source.name };
    case 'virtual':
      return line;
  }
}

export function toEntry(line: StoredLine): PlanEntry {
  const { name, use, board, level, timed = false } = line;
  return { name, use, board, level, timed, source: sourceOf(line) };
}

function sourceOf(line: StoredLine): OutputSource {
  const { pin, pwm, onboard = '', active_low: activeLow = false, backend = 'auto', force = false, pull, drive } = line;
  if (pin !== undefined) return { type: 'pin', pin, activeLow, backend, force, pull, drive };
  return pwm === undefined ? { type: 'onboard', name: onboard } : { type: 'pwm', channel: pwm, activeLow };
}
