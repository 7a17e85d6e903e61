// Joins a command to what a kind of device can do.
import type { Config } from '../config/types.js';
import type { Actions, DeviceAction } from '../devices/actions.js';
import { kindOf, kindsThat } from '../devices/declarations.js';
import type { Device } from '../devices/device.js';
import type { DeviceConfig } from '../devices/kind.js';
import type { KindName } from '../devices/kinds/index.js';
import { CommandError } from '../text/command-error.js';
import { deviceArgument } from './arguments.js';
import { DONE, withConduct, type Action, type Caller, type Reply } from './command.js';
import { describeSnapshot } from './describe.js';

export const kindsWith = (verb: keyof Actions): KindName[] => kindsThat(({ actions }) => verb in actions);

/** Answers with the device's new state, or fails if the change did not reach the wire. */
function newState(device: Device, caller: Caller): Reply {
  const faulty = device.fault ? device : device.members.find(({ fault }) => fault);
  if (faulty) throw new CommandError(`${faulty.name} is out of reach: ${faulty.fault}`, 'failed');
  // Nobody reads a rule's answer, and rules are on the path from an edge to an output.
  if (caller.origin === 'rule') return DONE;
  const data = device.snapshot();
  const covered = data.layer ? `; your change shows once ${data.layer} lets go` : '';
  return { text: describeSnapshot(data) + covered, data };
}

/** Checks that the device of that name can do `verb`. Then `prepare` hands the arguments to its kind. */
export function deviceAction<V extends keyof Actions>(
  verb: V,
  name: string | undefined,
  config: Config,
  prepare: (parse: Required<Actions>[V], device: DeviceConfig) => DeviceAction,
  reply = newState,
): Action {
  const wanted = deviceArgument(name, config, kindsWith(verb));
  const action = prepare(kindOf(wanted).actions[verb] as Required<Actions>[V], wanted);
  const kinds = [wanted.kind as KindName];
  const switches = action.switches && { output: wanted.name, to: action.switches };
  return withConduct({ waits: action.waits, switches }, function* ({ devices, scheduler }, caller) {
    const device = devices.get(wanted.name, kinds);
    // A command from outside is later than any event that still waits its turn.
    const waiting = action.run(device, { cause: caller.cause ?? { timeMs: scheduler.now() }, holds: caller.holds });
    if (waiting) yield* waiting;
    return reply(device, caller);
  });
}
