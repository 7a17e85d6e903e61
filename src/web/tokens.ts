import path from 'node:path';
import * as v from 'valibot';
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';

const KEY_BYTES = 32;
const FORMAT = { version: 1, mode: 0o600, schema: v.object({ key: v.pipe(v.string(), v.regex(/^[\da-f]{64}$/)) }) };
export const TOKEN_LIFE_MS = 30 * 24 * 3600_000;

/**
 * Proof of an earlier sign-in, so that a browser need not keep the password. A token is signed, not stored,
 * and the signature covers the password's stamp: it outlasts a restart, and ends with the password.
 */
export class Tokens {
  private constructor(private readonly key: Buffer) {}

  /** A key that is missing or damaged is made anew, which costs users no more than signing in again. */
  static async open(stateDir: string, warn: (message: string) => void): Promise<Tokens> {
    const file = new VersionedFile(path.join(stateDir, 'panel-key.json'), FORMAT, warn);
    const stored = file.load();
    if (stored) return new Tokens(Buffer.from(stored.key, 'hex'));
    const key = randomBytes(KEY_BYTES);
    await file.save({ key: key.toString('hex') }).catch((error) => {
      warn(
        `Cannot save ${file.file} (${errorMessage(error)}), so browsers will have to sign in again after a restart.`,
      );
    });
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
