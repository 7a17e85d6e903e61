// The file `password` in the state folder: a salted scrypt hash, as JSON.
import path from 'node:path';
import * as v from 'valibot';
import { statSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { writeAtomically } from '../storage/atomic-write.js';
import { decodeVersioned, encodeVersioned } from '../storage/format.js';
import { errorCode } from '../text/error-message.js';

/** 16 MB for the length of one check, which is what a small board can spare. */
const COST = { N: 2 ** 14, r: 8, p: 1 };
const HASH_BYTES = 32;

const MIN_PASSWORD_LENGTH = 8;
const MAX_PASSWORD_LENGTH = 256;

// Not a VersionedFile, which moves a damaged file aside: that would take the password off.
const FORMAT = {
  version: 1,
  schema: v.object({
    scrypt: v.object({ N: v.number(), r: v.number(), p: v.number() }),
    salt: v.string(),
    hash: v.string(),
  }),
};

export function passwordFile(stateDir: string): string {
  return path.join(stateDir, 'password');
}

/** Changes whenever the password does; `undefined` when there is none. A file that cannot be read counts as one. */
export function passwordStamp(stateDir: string): string | undefined {
  try {
    const found = statSync(passwordFile(stateDir), { throwIfNoEntry: false });
    return found && `${found.ino}:${found.mtimeMs}`;
  } catch (error) {
    return errorCode(error) === 'ENOTDIR' ? undefined : 'unreadable';
  }
}

/** Why `password` cannot be used, if it cannot. */
export function passwordProblem(password: string): string | undefined {
  const { length } = [...password];
  if (length < MIN_PASSWORD_LENGTH) return `it needs at least ${MIN_PASSWORD_LENGTH} characters`;
  if (length > MAX_PASSWORD_LENGTH) return `it may have at most ${MAX_PASSWORD_LENGTH} characters`;
  if (/\p{Cc}/u.test(password)) return 'it holds a control character, which cannot be typed at the login prompt';
  return undefined;
}

async function derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
  const { scrypt } = await import('node:crypto');
  // Keyboards differ in how they compose accents.
  return promisify<string, Buffer, number, object, Buffer>(scrypt)(password.normalize('NFC'), salt, HASH_BYTES, cost);
}

/** Replaces the password in one step. The file gets the owner of its folder, and nobody else may read it. */
export async function storePassword(stateDir: string, password: string): Promise<void> {
  const { randomBytes } = await import('node:crypto');
  const salt = randomBytes(16);
  const hash = await derive(password, salt, COST);
  const stored = { scrypt: COST, salt: salt.toString('hex'), hash: hash.toString('hex') };
  await mkdir(stateDir, { recursive: true, mode: 0o700 });
  const file = passwordFile(stateDir);
  await writeAtomically(file, encodeVersioned(stored, FORMAT), { mode: 0o600, draft: `${file}.${stored.salt}` });
}

/** Throws, with the fix, when the file is missing or cannot be used. */
export async function matchesPassword(stateDir: string, attempt: string): Promise<boolean> {
  const file = passwordFile(stateDir);
  try {
    const stored = decodeVersioned(await readFile(file, 'utf8'), FORMAT);
    const { timingSafeEqual } = await import('node:crypto');
    const hash = await derive(attempt, Buffer.from(stored.salt, 'hex'), stored.scrypt);
    return timingSafeEqual(hash, Buffer.from(stored.hash, 'hex'));
  } catch (cause) {
    const why = cause instanceof Error && 'syscall' in cause ? errorCode(cause) : 'damaged, or too new';
    throw new Error(`Cannot use ${file} (${why}), so nobody can log in. Run: pinlane passwd --state-dir ${stateDir}`, {
      cause,
    });
  }
}
