// GPIO through /sys/class/gpio. onoff reads, writes and watches; setting up is done here, because onoff blocks
// while it waits for udev, hides the errors of an adopted pin, and shows a low level on the way to a high one.
import { closeSync, existsSync, openSync, watch } from 'node:fs';
import type { FSWatcher } from 'node:fs';
import { HardwareError } from '../driver.js';
import type { DriverInfo, InputDriver, Level, OutputDriver, PinSource } from '../driver.js';
import { EdgeQueue } from '../edge-queue.js';
import { readAttribute, tryReadAttribute, writeAttribute } from '../system/attributes.js';
import { withExport } from '../system/export.js';
import type { Exported } from '../system/export.js';
import { attempt, codeOf, explained, failure, undoOnFailure } from '../system/failure.js';
import type { Host } from '../system/host.js';
import { whenPermitted } from '../system/permission.js';
import { lineIsHeld } from './holder.js';
import { polled } from './line.js';
import type { Line } from './line.js';
import { loadOnoff } from './onoff.js';
import type { Gpio } from './onoff.js';

export function openInput(host: Host, line: Line, source: PinSource): Promise<InputDriver> {
  return withLine(host, line, false, async (exported) => {
    const { folder } = exported;
    const edgeFound = tryReadAttribute(`${folder}/edge`);
    if (exported.fresh || readAttribute(`${folder}/direction`) !== 'in') await set(host, folder, 'direction', 'in');
    const interrupts = source.pollMs === undefined && (await enableInterrupts(host, folder));
    const flip = inversion(folder, source);
    await whenWritable(host, `${folder}/value`);
    const gpio = attach(line, 'in', interrupts ? 'both' : undefined);
    const readFile = gpio.readSync.bind(gpio);
    const read = explained<void, Level>(line.where, () => (readFile() ^ flip) as Level);
    const info = describe(line, exported);
    const closeValue = (): void => closeSync(gpio._valueFd);
    return undoOnFailure(closeValue, () => {
      const watched = interrupts ? watchEdges(host, line, gpio, read) : undefined;
      return {
        ...(watched ? { info, feed: watched.queue } : polled(host, info, source, read)),
        read,
        close(): void {
          watched?.stop();
          closeValue();
          if (exported.adopted && interrupts) attempt(() => writeAttribute(`${folder}/edge`, edgeFound ?? 'none'));
          exported.release(false);
        },
      };
    });
  });
}

export function openOutput(host: Host, line: Line, source: PinSource): Promise<OutputDriver> {
  return withLine(host, line, true, async (exported) => {
    const { folder } = exported;
    const flip = inversion(folder, source);
    const wasDriven = readAttribute(`${folder}/direction`) === 'out';
    const needsDirection = exported.fresh || !wasDriven;
    if (needsDirection) {
      // A line that still has an interrupt refuses to become an output.
      if ((tryReadAttribute(`${folder}/edge`) ?? 'none') !== 'none') await set(host, folder, 'edge', 'none');
      await whenWritable(host, `${folder}/direction`);
    }
    await whenWritable(host, `${folder}/value`);
    /** Made by the first write, since onoff drives the line. */
    let gpio: Gpio | undefined;
    let level = 0;
    return {
      info: describe(line, exported),
      dimmable: false,
      read: explained<void, number>(line.where, () => {
        if (gpio) return gpio.readSync() ^ flip;
        return wasDriven ? Number(readAttribute(`${folder}/value`)) ^ flip : 0;
      }),
      write: explained(line.where, (value: number) => {
        const next = value > 0 ? 1 : 0;
        // `high` and `low` set direction and physical level in one step; `out` would drive low first.
        if (!gpio && needsDirection)
          setNow(folder, 'direction', next ^ Number(source.activeLow) ? 'high' : 'low', 'out');
        (gpio ??= attach(line, 'out')).writeSync((next ^ flip) as Level);
        level = next;
      }),
      close(): void {
        if (!gpio) return exported.release(!exported.fresh);
        closeSync(gpio._valueFd);
        // A released line may float, so a load stays driven, and so does an LED that is lit.
        exported.release(level === 1 || source.safe !== undefined);
      },
    };
  });
}

async function withLine<T>(host: Host, line: Line, output: boolean, setUp: (pin: Exported) => Promise<T>): Promise<T> {
  const number = line.number!;
  const control = `${host.root}/sys/class/gpio`;
  try {
    return await withExport(host, { where: line.where, control, number, output, names: [`gpio${number}`] }, setUp);
  } catch (error) {
    throw codeOf(error) === 'EBUSY' ? lineIsHeld(line, error) : error;
  }
}

function whenWritable(host: Host, file: string): Promise<void> {
  return whenPermitted(host, () => closeSync(openSync(file, 'r+')));
}

function set(host: Host, folder: string, name: string, value: string): Promise<void> {
  return whenPermitted(host, () => setNow(folder, name, value));
}

/** Writes a setting and reads it back. */
function setNow(folder: string, name: string, value: string, expected = value): void {
  const file = `${folder}/${name}`;
  writeAttribute(file, value);
  const found = readAttribute(file);
  if (found === expected) return;
  throw new HardwareError(`${file} is "${found}" after writing "${value}". Stop whatever else sets this pin.`);
}

async function enableInterrupts(host: Host, folder: string): Promise<boolean> {
  if (!existsSync(`${folder}/edge`)) return false;
  try {
    await set(host, folder, 'edge', 'both');
    return true;
  } catch (error) {
    // Some chips show the file and then have no interrupt to give, or none for both edges.
    if (['EIO', 'ENXIO', 'EINVAL'].includes(codeOf(error) ?? '')) return false;
    throw error;
  }
}

/** 1 if the `value` file is the opposite of the logical level. `active_low` is never written: it may be another's. */
function inversion(folder: string, { activeLow }: PinSource): number {
  return Number(activeLow) ^ Number(readAttribute(`${folder}/active_low`));
}

function attach(line: Line, direction: 'in' | 'out', edge?: 'both'): Gpio {
  const Onoff = loadOnoff();
  if (Onoff instanceof Error) throw Onoff;
  return new Onoff(line.number!, direction, edge, { reconfigureDirection: false });
}

function describe({ where }: Line, { adopted }: Exported): DriverInfo {
  return { backend: 'sysfs', where, note: adopted ? 'was exported already, and will stay so' : undefined };
}

function watchEdges(host: Host, line: Line, gpio: Gpio, read: () => Level): { queue: EdgeQueue; stop(): void } {
  const queue = new EdgeQueue();
  let known = read();
  let failed = false;
  let chipWatcher: FSWatcher | undefined;
  const stop = (): void => {
    attempt(() => gpio.unwatchAll());
    chipWatcher?.close();
  };
  const fail = (error: unknown): void => {
    failed = true;
    stop();
    queue.fail(failure(line.where, error));
  };
  // onoff reads inside its interrupt callback, where an exception would end the process.
  gpio.readSync = () => {
    try {
      return read();
    } catch (error) {
      fail(error);
      return known;
    }
  };
  gpio.watch((error, level) => {
    if (error) fail(error);
    if (failed) return;
    // An interrupt that finds the level unchanged was a whole pulse, at least.
    queue.push(level, host.now(), level === known ? 1 : 0);
    known = level;
  });
  // sysfs wakes nobody when a chip is removed, but its node leaves /dev.
  attempt(() => {
    chipWatcher = watch(line.chip.node, { persistent: false }, () => {
      if (!existsSync(line.chip.node)) gpio.readSync();
    }).on('error', () => {});
  });
  return { queue, stop };
}
