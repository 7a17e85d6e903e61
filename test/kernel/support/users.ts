import { appendFileSync, readFileSync } from 'node:fs';

/** A user without privileges, whose only group is its own. */
export const MAKER = { name: 'maker', id: 1500 };

if (!readFileSync('/etc/passwd', 'utf8').includes(`${MAKER.name}:`) && process.env.KERNEL_LAB) {
  appendFileSync('/etc/passwd', `${MAKER.name}:x:${MAKER.id}:${MAKER.id}::/tmp:/bin/sh\n`);
  appendFileSync('/etc/group', `${MAKER.name}:x:${MAKER.id}:\n`);
}

/** Put before a command to run it as that user. */
export const AS_MAKER = ['setpriv', `--reuid=${MAKER.id}`, `--regid=${MAKER.id}`, '--init-groups'];

/** Runs `work` with this process's files opened as that user. */
export async function asMaker(work) {
  process.setegid(MAKER.id);
  process.seteuid(MAKER.id);
  try {
    return await work();
  } finally {
    process.seteuid(0);
    process.setegid(0);
  }
}

/** Runs `work` as root, from inside `asMaker`. */
export function asRoot(work) {
  process.seteuid(0);
  try {
    return work();
  } finally {
    process.seteuid(MAKER.id);
  }
}
