import path from 'node:path';
import { detectBoard } from '../../../hw/boards/detect.js';
import { LinuxHardware } from '../../../hw/linux.js';
import { defaultStateDir, socketCandidates } from '../../access/locations.js';
import { lockStateDir } from '../../access/state-lock.js';
import { answers } from '../../rpc/server/control-socket.js';
import { PlanFile } from '../../safety/plan-file.js';
import { keyOf, SafePlan } from '../../safety/safe-plan.js';
import { errorMessage } from '../../text/error-message.js';
import { printable } from '../../text/printable.js';

export interface SafeOptions {
  readonly config: string;
  readonly stateDir?: string;
  readonly socket?: string;
}

const complain = (message: string): void => console.error(printable(message));

/** Puts outputs at their safe level and gives LEDs their triggers back, after a daemon that could not. */
export async function safe({ config, stateDir = defaultStateDir(), socket }: SafeOptions): Promise<number> {
  const sockets = socket ? [socket] : socketCandidates();
  for (const candidate of sockets) {
    // If it cannot be told, making the pins safe matters more.
    if (!(await answers(candidate).catch(() => false))) continue;
    throw new Error(`A daemon is running at ${candidate} and owns the pins. Stop it: that makes them safe too.`);
  }
  await lockStateDir(stateDir);
  const file = new PlanFile(stateDir, sockets, complain);
  const plan = new SafePlan(file);
  const boards = new Map<string, LinuxHardware>();
  const hardwareOf = (board: string): LinuxHardware => {
    const options = { board: detectBoard(board), now: () => performance.now(), stateDir };
    if (!boards.has(board)) boards.set(board, new LinuxHardware(options));
    return boards.get(board)!;
  };
  const seen = new Set<string>();
  let failed = false;
  const makeSafe = async (each: SafePlan, optional = new Set<string>()): Promise<void> => {
    for (const { entry, ...outcome } of await each.makeSafe(hardwareOf)) {
      seen.add(keyOf(entry));
      if ('done' in outcome) console.log(printable(`${entry.name}: ${outcome.done}`));
      else if (optional.has(entry.name)) console.log(printable(`${entry.name}: out of reach, and optional`));
      else complain(`${entry.name}: NOT SAFE: ${outcome.failure}`);
      failed ||= 'failure' in outcome && !optional.has(entry.name);
    }
  };

  await makeSafe(plan);
  // The config that the plan came from has nothing to add, and may have been edited since.
  if (plan.leftBy !== path.resolve(config)) {
    try {
      const [{ loadConfig }, { safeStatesOf }] = await Promise.all([
        import('../../config/load.js'),
        import('../../devices/declarations.js'),
      ]);
      const loaded = loadConfig(config);
      const rest = new SafePlan();
      rest.follow(loaded);
      for (const state of loaded.devices.flatMap(safeStatesOf)) {
        if (!seen.has(keyOf(state))) rest.enter(state);
      }
      const optional = loaded.devices.filter((device) => device.optional).flatMap(safeStatesOf);
      await makeSafe(rest, new Set(optional.map(({ name }) => name)));
    } catch (error) {
      if (plan.leftBy === undefined) throw error;
      complain(`Only the last run's outputs were made safe. ${errorMessage(error)}`);
    }
  }
  for (const hardware of boards.size > 0 ? boards.values() : [hardwareOf('auto')]) {
    await hardware.releaseLeftovers();
    await hardware.close();
  }
  const doubt = file.doubt();
  if (doubt) complain(`NOT SURE: ${doubt}, so outputs that ${config} does not name may still be on.`);
  return failed || doubt ? 1 : 0;
}
