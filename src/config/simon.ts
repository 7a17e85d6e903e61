// The table [simon].
import type { DeviceConfig } from '../devices/kind.js';
import type { Section } from '../toml/section.js';
import { color, COLORS, frequency, integer, keyboardKey, oneOf, show } from '../toml/values.js';
import { deviceIn } from './devices.js';
import type { PadConfig, SimonConfig } from './types.js';

const PAD = '{ led = "green", button = "green_button" }';
/** In the order of COLORS. The first four are the toy's. */
const TONES_HZ = [415, 310, 252, 209, 504, 620, 830, 155];

/** A pad as the file gives it. */
type Draft = Partial<PadConfig> & { readonly section: Section };

export function readSimon(section: Section, devices: readonly DeviceConfig[]): SimonConfig {
  section.allow(['pads', 'buzzer', 'level', 'variant', 'pace']);
  section.require('pads', (value) => value, `[${PAD}, ...]`);
  const drafts = section.repeated('pads', `A pad looks like ${PAD}.`).map((pad, i) => readPad(pad, i, devices));
  const { pads } = section.values;
  const count = Array.isArray(pads) ? pads.length : drafts.length || undefined;
  if (count !== undefined && (count < 2 || count > COLORS.length)) {
    section.problem('pads', `Simon needs 2 to ${COLORS.length} pads, not ${count}. A pad looks like ${PAD}.`);
  }
  checkDistinct(drafts);
  return {
    pads: fillIn(drafts),
    buzzer: section.get('buzzer', deviceIn(devices, 'buzzer'))?.name,
    level: (section.get('level', integer(1, 4)) ?? 1) as SimonConfig['level'],
    variant: section.get('variant', oneOf(['classic', 'add', 'dropout'])) ?? 'classic',
    pace: section.get('pace', oneOf(['normal', 'leisurely'])) ?? 'normal',
  };
}

function readPad(section: Section, index: number, devices: readonly DeviceConfig[]): Draft {
  section.allow(['led', 'button', 'key', 'color', 'tone']);
  const led = section.require('led', deviceIn(devices, 'led'), '"green"');
  const button = section.require('button', deviceIn(devices, 'button'), '"green_button"');
  const key = section.get('key', keyboardKey) ?? button?.key ?? `${index + 1}`;
  const rival = devices.find((device) => device.key === key && device !== button);
  if (button && rival) section.problem('key', `${show(key)} already presses "${rival.name}". Choose another key.`);
  const words = led?.name.toLowerCase().split(/[\d_-]/) ?? [];
  const named = COLORS.find((name) => words.includes(name));
  return {
    section,
    led: led?.name,
    button: button?.name,
    key,
    color: section.get('color', color) ?? led?.color ?? named,
    toneHz: section.get('tone', frequency(20, 20_000)),
  };
}

function checkDistinct(drafts: readonly Draft[]): void {
  for (const [index, draft] of drafts.entries()) {
    for (const key of ['led', 'button', 'key'] as const) {
      const first = drafts.findIndex((other) => other[key] === draft[key]);
      if (draft[key] === undefined || first === index) continue;
      draft.section.problem(key, `Pad ${first + 1} has ${show(draft[key])} already. Give each pad its own ${key}.`);
    }
  }
}

/** Gives each pad that lacks them a colour and a tone that no other has. */
function fillIn(drafts: readonly Draft[]): PadConfig[] {
  const spareColors = COLORS.filter((name) => !drafts.some((draft) => draft.color === name));
  const colors = drafts.map((draft) => draft.color ?? spareColors.shift() ?? 'white');
  const spareTones = new Set(TONES_HZ.filter((hz) => !drafts.some((draft) => draft.toneHz === hz)));
  const take = (hz: number | undefined): number | undefined => (hz && spareTones.delete(hz) ? hz : undefined);
  const tones = drafts.map((draft, i) => draft.toneHz ?? take(TONES_HZ[COLORS.findIndex((c) => c === colors[i])]));
  return drafts.map(({ led = '', button = '', key = '' }, i) => ({
    led,
    button,
    key,
    color: colors[i] ?? 'white',
    toneHz: tones[i] ?? take([...spareTones][0]) ?? 440,
  }));
}
