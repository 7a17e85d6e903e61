// Runs npm and the several builds of Node.js, offline.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { scratchFolder } from '../../support/paths.js';
import { inTool, NPM_CACHE } from './cache.js';

if (!existsSync(NPM_CACHE)) throw new Error('The cache is empty. Run these tests with: npm run test:system');

/** What `npm run` tells its children is about the checkout, and must not reach another npm. */
const inherited = Object.entries(process.env).filter(
  ([name]) =>
    !/^(npm_(package|lifecycle|command|config_(local_prefix|allow|omit))|NOTIFY_SOCKET|JOURNAL_STREAM)/.test(name),
);

export const OFFLINE = {
  ...Object.fromEntries(inherited),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  npm_config_cache: NPM_CACHE,
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
  // No compiler; and node-gyp, told where the headers are, does not download them.
  CC: 'false',
  CXX: 'false',
  npm_config_nodedir: scratchFolder(),
};

/** Gives the standard output, or rejects with all that was printed. */
export function run([program, ...args], cwd, env = {}) {
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env: { ...OFFLINE, ...env } }, (error, stdout, stderr) =>
      error ? reject(new Error(`${program} ${args.join(' ')}: ${error.code}\n${stdout}${stderr}`)) : resolve(stdout),
    );
  });
}

/** The words that start one of the TOOLS' Node.js. */
export function node(tool) {
  const emulator = tool.startsWith('arm') ? ['qemu-arm-static', '-L', '/usr/arm-linux-gnueabihf'] : [];
  return [...emulator, inTool(tool, 'bin/node')];
}

/** Variables that make `node` and `npm` those of Debian 12. */
export async function debianTools() {
  const folder = scratchFolder();
  await run(['ln', '-s', inTool('node18', 'bin/node'), path.join(folder, 'node')]);
  await run(['ln', '-s', inTool('npm9', 'bin/npm-cli.js'), path.join(folder, 'npm')]);
  return { PATH: `${folder}:${OFFLINE.PATH}` };
}
