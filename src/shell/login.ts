import type { Password } from '../access/password.js';
import type { Logger } from '../log/logger.js';
import { awaitPromise, TIMEOUT, within, type Operation } from '../sched/index.js';
import { errorMessage } from '../text/error-message.js';
import type { Terminal } from './terminal.js';

const MAX_ATTEMPTS = 3;
const LOGIN_TIMEOUT_MS = 30_000;

/** Asks for the password. If it gives false, the client has been told why. */
export function* login(terminal: Terminal, password: Password, peer: string, log: Logger): Operation<boolean> {
  const refuse = (reason: string): false => {
    terminal.print(`error: ${reason}`);
    return false;
  };
  for (let attempt = 1; ; attempt++) {
    const entry = yield* within(LOGIN_TIMEOUT_MS, terminal.readLine('Password: ', { secret: true }));
    if (entry === TIMEOUT) return refuse(`No password came within ${LOGIN_TIMEOUT_MS / 1000} s. Connect again.`);
    if (entry.type === 'end' || entry.type === 'cancel') return false;
    let verdict;
    try {
      verdict = yield* awaitPromise((signal) => password.check(entry.type === 'line' ? entry.text : '', peer, signal));
    } catch (error) {
      log.error(errorMessage(error));
      return refuse('The password cannot be checked. Run "pinlane passwd" on the board; its log says more.');
    }
    if (verdict === 'ok') {
      log.info(`login from ${peer}`);
      return true;
    }
    if (verdict === 'busy') return refuse('Too many logins are waiting. Try again in a minute.');
    log.warn(`wrong password from ${peer}`);
    // A script's next lines are commands, not further tries.
    if (terminal.style === 'script') return refuse('Wrong password. A script sends it as its first line.');
    if (attempt === MAX_ATTEMPTS) return refuse('Wrong password. "pinlane passwd" on the board sets a new one.');
    terminal.print('Wrong password.');
  }
}
