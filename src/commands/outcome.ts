import type { AnyDevice } from '../devices/devices.js';
import { CommandError, DONE, type Caller, type Reply } from './command.js';
import { describeSnapshot } from './describe.js';

/** Answers a command that has changed `device` with its new state, or fails if the change did not reach the wire. */
export function outcome(device: AnyDevice, caller: Caller): Reply {
  const faulty = (device.kind === 'group' ? device.leds : [device]).find(({ fault }) => fault);
  if (faulty) throw new CommandError(`${faulty.name} is out of reach: ${faulty.fault}`, 'failed');
  // Nobody reads a rule's answer, and rules are on the path from an edge to an output.
  if (caller.origin === 'rule') return DONE;
  const data = device.snapshot();
  const covered = data.layer ? `; your change shows once ${data.layer} lets go` : '';
  return { text: describeSnapshot(data) + covered, data };
}
