// `pinlane passwd`: sets the password of the shell, RPC over TCP and the panel.
import { randomInt } from 'node:crypto';
import { createInterface } from 'node:readline';
import { defaultStateDir } from '../../access/locations.js';
import { passwordFile, passwordProblem, storePassword } from '../../access/password-file.js';

/** No characters that are easily taken for each other. Twenty of them make 99 bits. */
const ALPHABET = 'abcdefghjkmnpqrstuvwxyz23456789';

export interface PasswdOptions {
  readonly stateDir?: string;
  /** Makes one up and prints it, alone, on standard output. */
  readonly generate?: boolean;
}

function generate(): string {
  const group = (): string => Array.from({ length: 5 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
  return Array.from({ length: 4 }, group).join('-');
}

async function ask(): Promise<string> {
  const terminal = process.stdin.isTTY === true;
  // With no output, readline edits the line and shows nothing.
  const reader = createInterface({ input: process.stdin, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const read = async (prompt: string): Promise<string> => {
    if (terminal) process.stderr.write(prompt);
    const line = await lines.next();
    if (terminal) process.stderr.write('\n');
    if (line.done) throw new Error('Nothing changed: no password was given. Type one, pipe one in, or use --generate.');
    return line.value;
  };
  try {
    const password = await read('New password: ');
    const problem = passwordProblem(password);
    if (problem) throw new Error(`Nothing changed: ${problem}. Choose another, or use --generate.`);
    if (terminal && (await read('Again: ')) !== password)
      throw new Error('Nothing changed: the two differ. Try again.');
    return password;
  } finally {
    reader.close();
  }
}

export async function passwd(options: PasswdOptions): Promise<number> {
  const stateDir = options.stateDir ?? defaultStateDir();
  const password = options.generate ? generate() : await ask();
  try {
    await storePassword(stateDir, password);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const fix = code === 'EACCES' ? 'Run this with sudo, or name' : 'Name';
    const text = `Cannot write ${passwordFile(stateDir)} (${code ?? message}). ${fix} the daemon's folder with --state-dir.`;
    throw new Error(text, { cause });
  }
  if (options.generate) console.log(password);
  console.error(`Password stored in ${passwordFile(stateDir)}. It applies from the next login; no restart is needed.`);
  return 0;
}
