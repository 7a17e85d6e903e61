// The forms in which the package reaches a user. Each is made once, from a copy: packing would rebuild dist/.
import { cpSync, existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { ROOT, scratchFolder } from '../../support/paths.js';
import { run } from './tools.js';

function once(make) {
  let made;
  return () => (made ??= make());
}

/** A git repository that holds the working tree. */
export const repository = once(async () => {
  const folder = scratchFolder();
  const listed = await run(['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'], ROOT);
  const files = listed.split('\0').filter((file) => file && existsSync(path.join(ROOT, file)));
  for (const file of files) cpSync(path.join(ROOT, file), path.join(folder, file));
  const git = (...args) => run(['git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], folder);
  await git('init', '--quiet');
  await git('add', '.');
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'The working tree');
  return folder;
});

export async function clone() {
  const folder = scratchFolder();
  await run(['git', 'clone', '--quiet', await repository(), folder]);
  return folder;
}

/** What `npm pack` gives. */
export const tarball = once(async () => {
  const folder = await clone();
  const modules = path.join(folder, 'node_modules');
  symlinkSync(path.join(ROOT, 'node_modules'), modules);
  await run(['npm', 'pack'], folder);
  rmSync(modules);
  return path.join(
    folder,
    readdirSync(folder).find((file) => file.endsWith('.tgz')),
  );
});

/** The tarball's `package` folder, with no dependencies yet. */
export async function unpacked() {
  const folder = scratchFolder();
  await run(['tar', 'xf', await tarball()], folder);
  return path.join(folder, 'package');
}
