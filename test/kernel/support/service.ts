// The installed service, as its administrator sees it.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pipeInto } from '../../shell/support/client.js';
import { eventually } from '../../support/eventually.js';
import { ROOT } from '../../support/paths.js';

export const CONFIG = '/etc/pinlane/pinlane.toml';
export const STATE = '/var/lib/pinlane';
const PACKAGE = '/tmp/package';
const PATIENCE_MS = 120_000;

/** Never rejects. */
export function attempt(program, ...args) {
  return new Promise((resolve) => {
    execFile(program, args, (error, stdout, stderr) => resolve({ status: error?.code ?? 0, output: stdout + stderr }));
  });
}

export async function run(program, ...args) {
  const { status, output } = await attempt(program, ...args);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${status}:\n${output}`);
  return output.trim();
}

/** The lab has no network, so the package comes with its dependencies, as docs/start/service.md describes. */
function unpack() {
  const { packages } = JSON.parse(readFileSync(path.join(ROOT, 'package-lock.json'), 'utf8'));
  const needed = Object.keys(packages).filter(
    (name) => name.lastIndexOf('node_modules') === 0 && !packages[name].dev && existsSync(path.join(ROOT, name)),
  );
  mkdirSync(PACKAGE);
  const files = ['package.json', 'dist', 'config', 'deploy', 'docs', ...needed];
  // What never runs is left out: copying is slow under emulation.
  const pack = `tar c --exclude={'*.ts','*.map',node_modules/*.md} "$@" | tar x -C ${PACKAGE}`;
  execFileSync('bash', ['-o', 'pipefail', '-c', pack, '-', ...files], { cwd: ROOT });
}

export function installer(...args) {
  if (!existsSync(PACKAGE)) unpack();
  return run(`${PACKAGE}/deploy/install.sh`, ...args);
}

export const systemctl = (...args) => run('systemctl', ...args, 'pinlane');
export const property = (name) => systemctl('show', '--value', '--property', name);
export const journal = (...args) => run('journalctl', '--no-pager', '--output', 'cat', '--unit', 'pinlane', ...args);

/** Runs one line in the shell, and gives its answer. */
export async function shell(line) {
  // A daemon that is still starting can see the line too late to know that it has a pipe, and then greets it.
  return (await pipeInto(2000, `${line}\n`)).replace(/^.*pinlane shell\..*"quit" leaves\./s, '').trim();
}

/** Asks seldom, since the guest has one slow core. */
export const soon = (check, what) => eventually(check, what, PATIENCE_MS, 200);
