import { storePassword } from '../../../src/access/password-file.js';
import * as library from '../../../src/daemon/scripting/library.js';
import { Shell } from '../../../src/shell/shell.js';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';
import { rig } from '../../support/rig.js';
import { Client, pipeInto, TerminalClient } from './client.js';

export const DEVICES = `
mode = "idle"
[leds.green]
[leds.red]
[buttons.green_button]
key = "g"
[buttons.red_button]
key = "r"
[outputs.relay]
[inputs.door]
[simon]
pads = [{ led = "green", button = "green_button" }, { led = "red", button = "red_button" }]
`;

/** So long that a client that speaks first is never late, however busy the machine. */
const LONG_TIMEOUTS = { firstInputMs: 60_000, answerMs: 60_000 };

export function shellConfig(settings = 'eval = true', devices = DEVICES) {
  return `${devices}\n[shell]\nlisten = "127.0.0.1:0"\n${settings}`;
}

const open = [];
afterEach(async () => {
  for (const close of open.splice(0)) await close();
});

/** The core and a shell on a free port, closed after the test. */
export async function shellRig({
  config = shellConfig(),
  password = '',
  timeouts = LONG_TIMEOUTS,
  realTime = true,
} = {}) {
  const stateDir = scratchFolder();
  if (password) await storePassword(stateDir, password);
  let shell;
  const parts = (host) => [(shell = new Shell(host, { timeouts, library: async () => library }))];
  const core = await rig(config, { realTime, stateDir, parts });
  core.scheduler.onWarning = () => {};
  const port = Number(shell.address.split(':')[1]);
  const clients = [];
  const keep = (client) => (clients.push(client), client);
  open.push(async () => {
    for (const { socket } of clients) socket.destroy();
    await core.close();
  });
  const taskNames = () => core.scheduler.tasks().map(({ name }) => name);
  return {
    ...core,
    shell,
    port,
    stateDir,
    taskNames,
    client: () => keep(new Client(port)),
    terminal: (columns) => keep(new TerminalClient(port, columns)),
    pipe: (input) => pipeInto(port, input),
    running: (name) => eventually(() => core.scheduler.tasks().find((task) => task.name === name && task.resumes > 0)),
    noShells: () => eventually(() => !taskNames().some((name) => name.startsWith('shell '))),
  };
}
