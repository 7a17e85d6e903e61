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
import { whenPermitted, writeWhenPermitted } from '../system/permission.js';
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
    const gpio = await attach(host, line, folder, 'in', interrupts ? 'both' : undefined);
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

export function openOutput(
  host: Host,
  line: Line,
  source: PinSource,
  _name: string,
  initial: Level | 'keep',
): Promise<OutputDriver> {
  return withLine(host, line, true, async (exported) => {
    const { folder } = exported;
    const flip = inversion(folder, source);
    const driven = readAttribute(`${folder}/direction`) === 'out';
    const kept = driven ? Number(readAttribute(`${folder}/value`)) ^ flip : 0;
    let level = initial === 'keep' ? kept : initial;
    if (exported.fresh || !driven) {
      // A line that still has an interrupt refuses to become an output.
      if ((tryReadAttribute(`${folder}/edge`) ?? 'none') !== 'none') await set(host, folder, 'edge', 'none');
      // `high` and `low` set direction and physical level in one step; `out` would drive low first.
      await set(host, folder, 'direction', level ^ Number(source.activeLow) ? 'high' : 'low', 'out');
    }
    const gpio = await attach(host, line, folder, 'out', undefined);
    const write = explained(line.where, (value: number) => {
      const next = value > 0 ? 1 : 0;
      gpio.writeSync((next ^ flip) as Level);
      level = next;
    });
    const closeValue = (): void => closeSync(gpio._valueFd);
    undoOnFailure(closeValue, () => write(level));
    return {
      info: describe(line, exported),
      dimmable: false,
      read: explained<void, number>(line.where, () => gpio.readSync() ^ flip),
      write,
      close(): void {
        closeValue();
        // A released line may float, and a resistor can only hold it off.
        exported.release(level === 1 || source.safe === 'keep');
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

/** Writes a setting and reads it back. */
async function set(host: Host, folder: string, name: string, value: string, expected = value): Promise<void> {
  const file = `${folder}/${name}`;
  await writeWhenPermitted(host, file, value);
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

async function attach(host: Host, line: Line, folder: string, direction: 'in' | 'out', edge?: 'both'): Promise<Gpio> {
  const Onoff = loadOnoff();
  if (Onoff instanceof Error) throw Onoff;
  await whenPermitted(host, () => closeSync(openSync(`${folder}/value`, 'r+')));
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
