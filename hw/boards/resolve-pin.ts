// From a pin as a user writes it to a line of the running kernel. Trusts neither chip numbers nor sysfs bases.
import { HardwareError } from '../driver.js';
import { type Bank, type Board, type Chip, deviceName, type HeaderPin, isAtAddress } from './board.js';
import { lookUpPin, type PinOptions, refuseReserved } from './look-up.js';
import { normalizePin, parsePin } from './pin-name.js';

export interface Line<C extends Chip> {
  readonly chip: C;
  readonly offset: number;
}

/** Whether `resolvePin` needs the chips' `lineNames`, which are slow to read. */
export function needsLineNames(board: Board, pin: string | number): boolean {
  const { form } = parsePin(pin);
  if (form === 'name' || form === 'label') return true;
  return board.banks.length === 0 && form !== 'chip' && typeof normalizePin(pin) === 'string';
}

/** Finds a pin among `chips`. Throws a HardwareError if it is unknown, reserved or missing. */
export function resolvePin<C extends Chip>(
  board: Board,
  pin: string | number,
  chips: readonly C[],
  options: PinOptions = {},
): Line<C> {
  if (chips.length === 0) throw new HardwareError('This computer has no GPIO chips. To run without them, add --sim.');
  const known = lookUpPin(board, pin, options);
  if (known) return lineOfGpio(board, known.gpio, chips) ?? missingBank(board, pin, chips);
  const line = lineOfKernel(board, String(pin), chips);
  const header = headerPinAt(board, line);
  if (header && !options.force) refuseReserved(board, header, pin);
  return line;
}

/** Where this kernel has put one of the SoC's GPIO numbers. */
export function lineOfGpio<C extends Chip>(board: Board, gpio: number, chips: readonly C[]): Line<C> | undefined {
  const bank = board.banks.find(({ firstGpio, lines }) => gpio >= firstGpio && gpio < firstGpio + lines);
  const chip = bank && chips.find((candidate) => isBank(candidate, bank));
  return chip && gpio - bank.firstGpio < chip.lines ? { chip, offset: gpio - bank.firstGpio } : undefined;
}

/** The header pin that a line is wired to, if any. */
export function headerPinAt(board: Board, { chip, offset }: Line<Chip>): HeaderPin | undefined {
  const bank = board.banks.find((candidate) => isBank(chip, candidate));
  return bank && board.pins.find((pin) => pin.gpio === bank.firstGpio + offset);
}

function isBank(chip: Chip, { address, labels }: Bank): boolean {
  return address === undefined ? (labels?.includes(chip.label) ?? false) : isAtAddress(chip.device, address);
}

/** What to write before `:LINE` to name a chip whatever its number; undefined if nothing tells it from another. */
export function stableChipName(chip: Chip, chips: readonly Chip[]): string | undefined {
  return [deviceName(chip), chip.label].find((name) => {
    const found = chipsCalled(name, chips);
    return name !== '' && found.length === 1 && found[0]!.name === chip.name;
  });
}

function chipsCalled<C extends Chip>(name: string, chips: readonly C[]): C[] {
  const byDevice = chips.filter((chip) => deviceName(chip) === name);
  return byDevice.length > 0 ? byDevice : chips.filter(({ label }) => label === name);
}

function lineOfKernel<C extends Chip>(board: Board, pin: string, chips: readonly C[]): Line<C> {
  const name = parsePin(pin);
  if (name.form === 'chip') {
    const chip = chips.find((candidate) => candidate.name === name.chip);
    if (!chip) throw new HardwareError(`There is no ${name.chip}. ${describeChips(chips)}`);
    return lineOfChip(chip, name.offset);
  }
  // A line's own name may have a colon too.
  if (name.form !== 'label' || chips.some(({ lineNames }) => lineNames?.includes(pin))) {
    return lineNamed(board, pin, chips);
  }
  const found = chipsCalled(name.label, chips);
  if (found.length === 1) return lineOfChip(found[0]!, name.offset);
  const choices = (among: readonly C[]): string =>
    among.map((chip) => `"${stableChipName(chip, chips) ?? chip.name}:${name.offset}"`).join(', ');
  throw new HardwareError(
    found.length > 1
      ? `${found.length} GPIO chips are called "${name.label}". Name one of ${choices(found)}.`
      : `There is no GPIO chip "${name.label}". Check that it is plugged in and its driver is loaded, or choose from ${choices(chips)}.`,
  );
}

function lineOfChip<C extends Chip>(chip: C, offset: number): Line<C> {
  if (offset < chip.lines) return { chip, offset };
  throw new HardwareError(`${chip.name} has no line ${offset}: its lines run from 0 to ${chip.lines - 1}.`);
}

function lineNamed<C extends Chip>(board: Board, name: string, chips: readonly C[]): Line<C> {
  const where = (matches: (lineName: string) => boolean): Line<C>[] =>
    chips.flatMap((chip) => (chip.lineNames ?? []).flatMap((n, offset) => (n && matches(n) ? [{ chip, offset }] : [])));
  const loosely = (text: string): string => String(normalizePin(text)).toLowerCase();
  const exact = where((lineName) => lineName === name);
  const lines = exact.length > 0 ? exact : where((lineName) => loosely(lineName) === loosely(name));
  if (lines.length > 1) {
    const places = lines.slice(0, 4).map(({ chip, offset }) => `"${chip.name}:${offset}"`);
    throw new HardwareError(`${lines.length} lines are named "${name}". Name one by place: ${places.join(', ')}.`);
  }
  if (lines[0]) return lines[0];
  const unprofiled = board.banks.length === 0 && parsePin(name).form !== 'name';
  const cause = unprofiled ? ', and this is no board whose header pinlane knows' : '';
  throw new HardwareError(`No GPIO line is named "${name}"${cause}. ${describeChips(chips)}`);
}

function missingBank(board: Board, pin: string | number, chips: readonly Chip[]): never {
  throw new HardwareError(
    `The GPIO chip that has pin ${pin} on a ${board.title} is not here: check "board" in the config. ` +
      describeChips(chips),
  );
}

function describeChips(chips: readonly Chip[]): string {
  const names = chips.map(({ name }) => name).join(', ');
  return `This computer has ${names}; \`pinlane pins\` lists their lines. To run without hardware, add --sim.`;
}
