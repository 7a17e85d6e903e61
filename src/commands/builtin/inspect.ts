import { printable } from '../../text/printable.js';
import { formatTable } from '../../text/table.js';
import { completeDevice, deviceArgument, deviceNames } from '../arguments.js';
import type { Command } from '../command.js';
import { describeEvent, describeExtras, describeSnapshot, describeValue } from '../describe.js';
import { stream } from '../stream.js';

export const listCommand: Command = {
  name: 'list',
  usage: '',
  summary: 'Show every device, its value and its back end',
  arity: [0, 0],
  parse: () =>
    function* ({ devices, config }) {
      const data = devices.all().map((device) => device.snapshot());
      if (data.length === 0) return { text: printable(`No devices. Add some to ${config.file}, then "reload".`), data };
      const rows = data.map((snapshot) => {
        const { name, kind, backend = '', where = '', note } = snapshot;
        const notes = [...describeExtras(snapshot), ...(note ? [note] : [])].join(', ');
        return [name, kind, describeValue(snapshot), backend, backend === 'virtual' ? '' : where, notes];
      });
      return { text: formatTable([['NAME', 'KIND', 'VALUE', 'BACKEND', 'WHERE', 'NOTES'], ...rows]), data };
    },
};

export const getCommand: Command = {
  name: 'get',
  usage: 'NAME',
  summary: 'Show one device',
  arity: [1, 1],
  complete: completeDevice(),
  parse(args, config) {
    const { name } = deviceArgument(args[0], config);
    return function* ({ devices }) {
      const data = devices.get(name).snapshot();
      return { text: printable(describeSnapshot(data)), data };
    };
  },
};

export const watchCommand: Command = {
  name: 'watch',
  usage: '[NAME...]',
  summary: 'Print events as they happen, until stopped',
  details: 'Each line is TIME NAME EVENT [VALUE]; the time is in seconds since the daemon started.',
  arity: [0, Infinity],
  complete: (_args, config) => deviceNames(config),
  endless: () => true,
  parse(args, config) {
    const names = new Set(args.map((name) => deviceArgument(name, config).name));
    return ({ devices }, caller) =>
      stream(caller, devices.events, (event) =>
        names.size === 0 || names.has(event.name) ? { text: describeEvent(event), data: event } : undefined,
      );
  },
};
