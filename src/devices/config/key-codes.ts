// The names of evdev keys, as `evtest` prints them. The numbers are the kernel's ABI.
import { didYouMean } from '../../text/suggest.js';
import { Mistake, show, text } from '../../toml/values.js';

const KEY_MAX = 0x2ff;

/** Runs of names with consecutive codes. */
const RUNS: readonly (readonly [prefix: string, firstCode: number, names: string])[] = [
  ['KEY', 1, 'ESC 1 2 3 4 5 6 7 8 9 0 MINUS EQUAL BACKSPACE TAB Q W E R T Y U I O P LEFTBRACE RIGHTBRACE ENTER'],
  ['KEY', 29, 'LEFTCTRL A S D F G H J K L SEMICOLON APOSTROPHE GRAVE LEFTSHIFT BACKSLASH Z X C V B N M COMMA DOT'],
  ['KEY', 53, 'SLASH RIGHTSHIFT KPASTERISK LEFTALT SPACE CAPSLOCK F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 NUMLOCK SCROLLLOCK'],
  ['KEY', 71, 'KP7 KP8 KP9 KPMINUS KP4 KP5 KP6 KPPLUS KP1 KP2 KP3 KP0 KPDOT'],
  ['KEY', 87, 'F11 F12'],
  ['KEY', 96, 'KPENTER RIGHTCTRL KPSLASH SYSRQ RIGHTALT LINEFEED HOME UP PAGEUP LEFT RIGHT END DOWN PAGEDOWN INSERT'],
  ['KEY', 111, 'DELETE MACRO MUTE VOLUMEDOWN VOLUMEUP POWER KPEQUAL KPPLUSMINUS PAUSE'],
  ['KEY', 139, 'MENU CALC SETUP SLEEP WAKEUP'],
  ['KEY', 148, 'PROG1 PROG2'],
  ['KEY', 158, 'BACK FORWARD'],
  ['KEY', 163, 'NEXTSONG PLAYPAUSE PREVIOUSSONG STOPCD RECORD'],
  ['KEY', 0x160, 'OK SELECT'],
  ['KEY', 0x198, 'RESTART'],
  ['BTN', 0x100, '0 1 2 3 4 5 6 7 8 9'],
  ['BTN', 0x110, 'LEFT RIGHT MIDDLE SIDE EXTRA FORWARD BACK TASK'],
  ['BTN', 0x120, 'TRIGGER THUMB THUMB2 TOP TOP2 PINKIE BASE BASE2 BASE3 BASE4 BASE5 BASE6'],
  ['BTN', 0x130, 'A B C X Y Z TL TR TL2 TR2 SELECT START MODE THUMBL THUMBR'],
  ['BTN', 0x130, 'SOUTH EAST C NORTH WEST'],
  ['BTN', 0x14a, 'TOUCH'],
  ['BTN', 0x220, 'DPAD_UP DPAD_DOWN DPAD_LEFT DPAD_RIGHT'],
];

/** Reads `BTN_EXTRA`, 276 or `0x114`. */
export function keyCode(value: unknown): number {
  const typed = typeof value === 'number' ? String(value) : text(value).toUpperCase();
  const codes = new Map(
    RUNS.flatMap(([prefix, first, names]) => names.split(' ').map((name, i) => [`${prefix}_${name}`, first + i])),
  );
  const code = codes.get(typed) ?? Number(typed);
  if (Number.isInteger(code) && code >= 1 && code <= KEY_MAX) return code;
  throw new Mistake(
    `${show(value)} is not a known key.${didYouMean(typed, codes.keys())} ` +
      `Write a name such as "BTN_EXTRA", or the number from 1 to ${KEY_MAX} that evtest prints.`,
  );
}
