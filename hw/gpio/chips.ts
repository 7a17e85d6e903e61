import { lstatSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { Chip } from '../boards/board.js';
import { listFolder, readAttribute } from '../system/attributes.js';
import { attempt } from '../system/failure.js';
import { chipInfo, lineInfo, withChip } from './cdev-calls.js';

export interface GpioChip extends Chip {
  /** Its character device. */
  readonly node: string;
  /** Why its label, size or line names are missing, if they are. */
  readonly unreadable?: Error;
}

/** A chip as sysfs GPIO shows it: named after its base, with no word of which `gpiochipN` it is. */
interface Bank {
  readonly parent: string;
  readonly base: number;
  readonly label: string;
  readonly lines: number;
}

const CHIP_NAME = /^gpiochip\d+$/;

let last: { readonly key: string; readonly chips: GpioChip[] } | undefined;

/** The kernel's GPIO chips, as they are now. The character device is asked only for what sysfs does not tell. */
export function listChips({ root = '', lineNames = false } = {}): GpioChip[] {
  // A chip that leaves and returns has new inodes. Comparing those is far quicker than reading all again for each pin.
  const inodes = [`${root}/sys/bus/gpio/devices`, `${root}/sys/class/gpio`].flatMap((folder) =>
    listFolder(folder, CHIP_NAME).map((name) => lstatSync(`${folder}/${name}`, { throwIfNoEntry: false })?.ino),
  );
  const key = JSON.stringify([root, lineNames, inodes]);
  if (last?.key !== key || last.chips.some((chip) => chip.unreadable))
    last = { key, chips: readChips(root, lineNames) };
  return last.chips;
}

function readChips(root: string, lineNames: boolean): GpioChip[] {
  const bus = `${root}/sys/bus/gpio/devices`;
  const control = `${root}/sys/class/gpio`;
  const banks = listFolder(control, CHIP_NAME).flatMap((name) => attempt(() => readBank(`${control}/${name}`)) ?? []);
  const found = listFolder(bus, CHIP_NAME).flatMap(
    (name) => attempt(() => ({ name, device: realpathSync.native(`${bus}/${name}`) })) ?? [],
  );
  return found.map(({ name, device }) => {
    const node = `${root}/dev/${name}`;
    const near = banks.filter(({ parent }) => parent === device || parent === path.dirname(device));
    let bank = near.length === 1 ? near[0] : undefined;
    const known = { name, device, node, label: bank?.label ?? '', lines: bank?.lines ?? 0, base: bank?.base };
    if (bank && !lineNames) return known;
    try {
      return withChip(node, (fd) => {
        const { label, lines } = chipInfo(fd);
        // Banks of one device that cannot be told apart get no base: a guess could drive the wrong pin.
        const alike = near.filter((other) => other.label.startsWith(label) && other.lines === lines);
        const same = alike.length > 1 ? alike.filter((other) => other.label === label) : alike;
        bank ??= same.length === 1 ? same[0] : undefined;
        const names = lineNames
          ? Array.from({ length: lines }, (_, n) => lineInfo(fd, n).name || undefined)
          : undefined;
        return { ...known, label, lines, base: bank?.base, lineNames: names };
      });
    } catch (error) {
      return { ...known, unreadable: error as Error };
    }
  });
}

function readBank(link: string): Bank {
  const folder = realpathSync.native(link);
  return {
    parent: folder.replace(/(\/gpio)?\/gpiochip\d+$/, ''),
    base: Number(readAttribute(`${folder}/base`)),
    label: readAttribute(`${folder}/label`),
    lines: Number(readAttribute(`${folder}/ngpio`)),
  };
}
