// Whether each device of a config could be opened, found out without opening it.
import { accessSync, constants, existsSync } from 'node:fs';
import type { Board } from '../../../hw/boards/board.js';
import type { EvdevSource, InputSource, OutputSource, PinSource } from '../../../hw/driver.js';
import { HardwareError } from '../../../hw/driver.js';
import { findNodes } from '../../../hw/evdev/evdev.js';
import { chooseBackend, factsAbout } from '../../../hw/gpio/choose-backend.js';
import { lineIsHeld } from '../../../hw/gpio/holder.js';
import { findLine } from '../../../hw/gpio/line.js';
import { findLed } from '../../../hw/led/led-class.js';
import { findChannel } from '../../../hw/pwm.js';
import { listLines, probeBackends } from '../../../hw/survey.js';
import type { Host } from '../../../hw/system/host.js';
import { Ledger } from '../../../hw/system/ledger.js';
import { describeDenial } from '../../../hw/system/permission.js';
import type { DeviceConfig } from '../../config/types.js';
import type { Snapshot } from '../../devices/device.js';
import { errorMessage } from '../../text/error-message.js';
import { fault, type Finding, ok } from './finding.js';

export interface WiringOptions {
  readonly board: Board;
  readonly stateDir: string;
  readonly root: string;
  /** The devices of the running daemon. */
  readonly live: readonly Snapshot[];
}

interface Place {
  readonly where: string;
  readonly how: string;
}

export async function examineWiring(devices: readonly DeviceConfig[], options: WiringOptions): Promise<Finding[]> {
  const { board, root, stateDir, live } = options;
  const ledger = new Ledger(stateDir, root);
  const host: Host = { board, root, ledger, now: () => 0, permissionWaitMs: 0, finishLater: () => {} };
  const owners = new Map<string, string>();
  const findings: Finding[] = [];
  for (const device of devices) {
    if (device.kind === 'group' || device.source.type === 'virtual') continue;
    const topic = `${device.kind}s.${device.name}`;
    try {
      const { where, how } = await locate(host, device.source, live);
      const trouble = owners.has(where)
        ? `${where} is already used by ${owners.get(where)}. Give each device its own.`
        : live.find(({ name }) => name === device.name)?.fault;
      findings.push(trouble ? fault(topic, trouble) : ok(topic, `${where}, ${how}.`));
      owners.set(where, topic);
    } catch (error) {
      findings.push(fault(topic, errorMessage(error)));
    }
  }
  return findings;
}

async function locate(
  host: Host,
  source: Exclude<InputSource | OutputSource, { type: 'virtual' }>,
  live: readonly Snapshot[],
): Promise<Place> {
  switch (source.type) {
    case 'pin':
      return locatePin(host, source, live);
    case 'onboard': {
      const { where, folder } = findLed(host, source);
      demand(`${folder}/brightness`, source.pollMs === undefined ? constants.W_OK : constants.R_OK);
      return { where, how: 'an on-board LED' };
    }
    case 'pwm': {
      const { where, chip } = findChannel(host, source);
      demand(`${host.root}/sys/class/pwm/${chip}/export`, constants.W_OK);
      return { where, how: 'a PWM channel' };
    }
    case 'evdev':
      return locateKey(host, source);
  }
}

async function locatePin(host: Host, source: PinSource, live: readonly Snapshot[]): Promise<Place> {
  const line = await findLine(host, source);
  const { where, chip, offset } = line;
  const backend = chooseBackend(where, source, factsAbout(host.root, line));
  const problem = probeBackends([chip], host.root).find((report) => report.backend === backend)?.problem;
  if (problem) throw new HardwareError(problem);
  const { used, consumer } = listLines(chip, host.root)[offset] ?? {};
  if (live.some((device) => device.where === where) || consumer?.startsWith('pinlane:')) {
    return { where, how: 'held by a running pinlane' };
  }
  if (!used) return { where, how: `through ${backend}` };
  if (consumer !== 'sysfs' || backend !== 'sysfs') throw lineIsHeld(line, undefined);
  demand(`${host.root}/sys/class/gpio/gpio${line.number}/direction`, constants.W_OK);
  return { where, how: 'through sysfs, where it is exported already' };
}

function locateKey(host: Host, { device, code }: EvdevSource): Place {
  for (const node of findNodes(host.root, device)) demand(node, constants.R_OK);
  return { where: `${device}:${code}`, how: 'a key of an input device' };
}

function demand(file: string, mode: number): void {
  try {
    accessSync(file, mode);
  } catch (cause) {
    throw new HardwareError(existsSync(file) ? describeDenial(file) : `${file} is missing. Check its driver.`, {
      cause,
    });
  }
}
