import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { eventually } from './eventually.js';
import { BIN, scratchFolder } from './paths.js';

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Runs the built command to its end. Never rejects. */
export function pinlane(args, options = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [BIN, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/**
 * Starts the built daemon, simulated unless `sim` is false, with its shell on a free port, and waits until it is
 * ready. For a panel, pass `args: ['--web', '127.0.0.1:0']`. To restart one, pass its `stateDir` again.
 */
export async function startDaemon({
  config = '',
  args = [],
  env = {},
  sim = true,
  stateDir = scratchFolder(),
  nodeArgs = [],
  launcher = [],
  readyWithinMs = 60_000,
} = {}) {
  const configFile = path.join(stateDir, 'pinlane.toml');
  const socket = path.join(stateDir, 'control.sock');
  writeFileSync(configFile, config);
  const flags = ['--config', configFile, '--state-dir', stateDir, '--socket', socket, '--telnet', '127.0.0.1:0'];
  const [program, ...before] = [...launcher, process.execPath];
  const child = spawn(program, [...before, ...nodeArgs, BIN, 'run', ...(sim ? ['--sim'] : []), ...flags, ...args], {
    env: { ...process.env, NOTIFY_SOCKET: '', JOURNAL_STREAM: '', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  running.add(child);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const exited = new Promise((resolve) =>
    child.on('close', (status, signal) => {
      running.delete(child);
      resolve(status ?? signal);
    }),
  );

  const readyLine = () => /\bready: .*\n/.exec(output)?.[0];
  await eventually(() => readyLine() || !running.has(child), 'the daemon to be ready', readyWithinMs).catch(() => {});
  if (!readyLine()) {
    child.kill('SIGKILL');
    throw new Error(`the daemon did not start (${await exited}):\n${output}`);
  }
  const port = (part) => Number(new RegExp(`${part} \\S*:(\\d+)`).exec(readyLine())?.[1]) || undefined;

  return {
    process: child,
    /** Resolves with the exit status, or the name of the signal that killed it. */
    exited,
    output: () => output,
    telnetPort: port('shell'),
    webPort: port('panel'),
    socket,
    stateDir,
    configFile,
    /** Runs a command through `pinlane ctl --json`, and gives its data. */
    async ctl(...words) {
      const { status, stdout, stderr } = await pinlane(['ctl', '--socket', socket, '--json', ...words]);
      if (status !== 0) throw new Error(`ctl ${words.join(' ')} exited with ${status}: ${stderr}${stdout}`);
      return stdout.trim() ? JSON.parse(stdout) : null;
    },
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}
