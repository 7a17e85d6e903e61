// Finds pins that the board lacks or reserves, and hardware that two devices claim, without touching any.
import type { Board, PwmRoute } from '../../hw/boards/board.js';
import { type BoardPin, lookUpPin, lookUpPwm } from '../../hw/boards/look-up.js';
import { parsePin, parsePwmChannel } from '../../hw/boards/pin-name.js';
import { ledNames } from '../../hw/boards/resolve-led.js';
import { HardwareError, type InputSource, type OutputSource, type PinSource } from '../../hw/driver.js';
import { didYouMean } from '../text/suggest.js';
import type { DeviceTable } from './devices.js';
import { flag, show } from '../toml/values.js';

interface Claim {
  /** The config key that makes it, and its value. */
  readonly key: string;
  readonly spelt: string | number;
  /** Equal for two claims on one thing. */
  readonly ids: readonly string[];
  readonly pin?: BoardPin;
  readonly pwm?: readonly PwmRoute[];
}

/** Without a board, as for `auto`, only equal spellings can be told to be one pin. */
export function checkClaims(entries: readonly DeviceTable[], board: Board | undefined): void {
  const made: (DeviceTable & Claim)[] = [];
  for (const entry of entries) {
    const { device, section } = entry;
    if (device.kind === 'group' || device.source.type === 'virtual') continue;
    let claim: Claim;
    try {
      claim = claimOf(device.source, board, device.source.type === 'pwm' && section.get('force', flag) === true);
    } catch (error) {
      if (!(error instanceof HardwareError)) throw error;
      section.problem(device.source.type, error.message);
      continue;
    }
    const mine = { ...entry, ...claim };
    const conflict = made.map((other) => conflictOf(mine, other)).find(Boolean);
    const header = claim.pin?.header;
    if (conflict) section.problem(claim.key, conflict);
    else if (header?.caution && !(claim.pwm && header.pwmByDefault)) {
      section.warn(claim.key, `${header.name} ${header.caution}.`);
    }
    if (device.source.type === 'pin') checkPull(entry, device.source, claim.pin && board);
    if (header?.outputOnly && (device.kind === 'button' || device.kind === 'input')) {
      section.warn(claim.key, `${header.name} may be set up for output only. If it never changes, use an odd pin.`);
    }
    made.push(mine);
  }
}

/** `board` is given if the pin is one of its SoC's. */
function checkPull({ device, section }: DeviceTable, { pull, activeLow }: PinSource, board: Board | undefined): void {
  if (!pull) return;
  if (board?.ignoresPull) section.warn('pull', pullIsIgnored(board));
  if (device.kind !== 'button') return;
  if (pull === 'up' && !section.has('active_low')) {
    section.warn('pull', 'With a pull-up, this button counts as pressed while it is open. Add active_low = true.');
  } else if (pull === 'down' && activeLow) {
    section.warn('pull', 'With a pull-down, this button counts as pressed while it is open. Remove active_low.');
  }
}

export function pullIsIgnored({ title }: Board): string {
  return `A ${title} ignores "pull": only its device tree sets the pull resistors. Fit a resistor, and remove the key.`;
}

function conflictOf(mine: DeviceTable & Claim, other: DeviceTable & Claim): string | undefined {
  const shared = mine.ids.some((id) => other.ids.includes(id));
  if (!shared && !sharePeriod(mine, other)) return undefined;
  const alias = other.spelt === mine.spelt ? '' : `, as ${other.spelt}`;
  const owner = `${other.device.kind}s.${other.device.name} (line ${other.section.line(other.key)}${alias})`;
  if (shared) return `${mine.spelt} is already used by ${owner}. Give each device its own.`;
  const fix = [mine, other].some(({ device }) => device.kind === 'buzzer')
    ? 'Move'
    : 'Give both one "frequency", or move';
  return `${mine.spelt} must run at the same frequency as ${owner}. ${fix} one to another PWM chip.`;
}

/** Whether two channels are bound to one frequency, and need different ones. */
function sharePeriod(a: DeviceTable & Claim, b: DeviceTable & Claim): boolean {
  const route = a.pwm?.[0];
  if (!route?.sharedPeriod || route.address !== b.pwm?.[0]?.address) return false;
  const frequency = ({ device }: DeviceTable): number | undefined =>
    device.kind !== 'buzzer' && 'source' in device && device.source.type === 'pwm' ? device.source.frequencyHz : NaN;
  return frequency(a) !== frequency(b);
}

function claimOf(
  source: Exclude<InputSource | OutputSource, { type: 'virtual' }>,
  board: Board | undefined,
  forcePwm: boolean,
): Claim {
  const key = source.type;
  switch (source.type) {
    case 'pin': {
      const pin = board && knownPin(board, source);
      return { key, spelt: source.pin, pin, ids: [pinId(pin?.gpio ?? source.pin)] };
    }
    case 'pwm': {
      const { channel: spelt } = source;
      if (!board || parsePwmChannel(spelt)) return { key, spelt, ids: [pinId(spelt)] };
      const pin = lookUpPwm(board, spelt, { force: forcePwm });
      return { key, spelt, pin, pwm: pin.pwm, ids: [pinId(pin.gpio), JSON.stringify(pin.pwm)] };
    }
    case 'onboard': {
      const names = board ? ledNames(board, source.name) : [source.name];
      return { key, spelt: source.name, ids: names.map((name) => `led ${name}`) };
    }
    case 'evdev': {
      const spelt = `Key ${source.code} of ${show(source.device)}`;
      return { key: 'code', spelt, ids: [spelt] };
    }
  }
}

function pinId(pin: string | number): string {
  return JSON.stringify(parsePin(pin));
}

/** On a board with a profile a line name is more often a slip than meant, and nothing else can catch it. */
function knownPin(board: Board, { pin, force }: PinSource): BoardPin | undefined {
  if (force || board.pins.length === 0 || parsePin(pin).form !== 'name') return lookUpPin(board, pin, { force });
  const names = board.pins.flatMap(({ name, gpio }) => [name, `GPIO${gpio}`]);
  throw new HardwareError(
    `A ${board.title} has no pin ${show(pin)}.${didYouMean(String(pin), names)} ` +
      "If this is the kernel's name for a line, add force = true.",
  );
}
