import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { writeAtomically } from '../storage/atomic-write.js';
import { errorMessage } from '../text/error-message.js';

const VERSION = 1;
const KEY_BYTES = 32;
export const TOKEN_LIFE_MS = 30 * 24 * 3600_000;

/**
 * Proof of an earlier sign-in, so that a browser need not keep the password. A token is signed, not stored,
 * and the signature covers the password's stamp: it outlasts a restart, and ends with the password.
 */
export class Tokens {
  private constructor(private readonly key: Buffer) {}

  /** A key that is missing or damaged is replaced, which costs users no more than signing in again. */
  static async open(stateDir: string, warn: (message: string) => void): Promise<Tokens> {
    const file = path.join(stateDir, 'panel-key.json');
    const stored = await readKey(file);
    if (stored) return new Tokens(stored);
    const key = randomBytes(KEY_BYTES);
    await writeAtomically(file, `${JSON.stringify({ version: VERSION, key: key.toString('hex') })}\n`, 0o600).catch(
      (error) =>
        warn(`Cannot save ${file} (${errorMessage(error)}), so browsers will have to sign in again after a restart.`),
    );
    return new Tokens(key);
  }

  issue(stamp: string, nowMs = Date.now()): string {
    return this.sign(stamp, nowMs + TOKEN_LIFE_MS);
  }

  accepts(token: string, stamp: string, nowMs = Date.now()): boolean {
    const expiresAtMs = Number.parseInt(token, 10);
    const [given, wanted] = [Buffer.from(token), Buffer.from(this.sign(stamp, expiresAtMs))];
    return nowMs < expiresAtMs && given.length === wanted.length && timingSafeEqual(given, wanted);
  }

  private sign(stamp: string, expiresAtMs: number): string {
    return `${expiresAtMs}.${createHmac('sha256', this.key).update(`${expiresAtMs} ${stamp}`).digest('base64url')}`;
  }
}

async function readKey(file: string): Promise<Buffer | undefined> {
  try {
    const stored = JSON.parse(await readFile(file, 'utf8')) as { version: number; key: string };
    const key = Buffer.from(stored.key, 'hex');
    return stored.version === VERSION && key.length === KEY_BYTES ? key : undefined;
  } catch {
    return undefined;
  }
}
