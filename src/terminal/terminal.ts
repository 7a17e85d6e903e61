import { GameScreen } from '../screen/game-screen.js';
import type { DaemonContext } from '../context/daemon-context.js';
import { parseAddress } from '../access/address.js';
import type { LogEntry } from '../log/entry.js';
import type { Surface } from '../screen/canvas.js';
import { BOLD, FAINT, type Line } from '../screen/style.js';

const LOG_LINES = 4;
const LOG_STYLES = { debug: FAINT, info: FAINT, warn: '33', error: '31' };

export interface TerminalOptions {
  /** Starts reading keys, and gives the function that stops. */
  readonly keys: (listener: (key: string) => void) => () => void;
  /** Read at each paint, since a reload can move a listener. */
  readonly addresses: { readonly shell?: string | undefined; readonly web?: string | undefined };
  readonly quit: () => void;
  readonly output?: Surface & Pick<NodeJS.EventEmitter, 'on' | 'off'>;
  readonly env?: NodeJS.ProcessEnv;
}

/** Shows the game, the addresses and the log's end on the daemon's own terminal, until `close` restores it. */
export function openTerminal(daemon: DaemonContext, options: TerminalOptions): { close(): void } {
  const { keys, addresses, quit, output = process.stdout, env = process.env } = options;
  const screen = new GameScreen(daemon, output, {
    origin: 'terminal',
    color: !env.NO_COLOR && !/^(dumb|vt\d+)$/.test(env.TERM ?? ''),
    quit,
    allButtons: true,
    extras: () => ({ notes: describeAddresses(addresses), log: daemon.logs.recent(LOG_LINES).map(describeEntry) }),
  });
  const redraw = (): void => screen.redraw();
  const logged = daemon.logs.written.connect(() => screen.refresh());
  const stopKeys = keys((key) => screen.key(key));
  const restore = (): void => screen.close();
  output.on('resize', redraw);
  // Even a crash must not leave the user without a cursor.
  process.on('exit', restore);
  return {
    close(): void {
      process.off('exit', restore);
      output.off('resize', redraw);
      logged.disconnect();
      stopKeys();
      restore();
    },
  };
}

function describeAddresses({ shell, web }: TerminalOptions['addresses']): Line[] {
  const line = (label: string, text: string): Line => [
    { text: `${label}: `, style: FAINT },
    { text, style: BOLD },
  ];
  const address = shell === undefined ? undefined : parseAddress(shell);
  return [
    ...(shell ? [line('Shell', address ? `telnet ${address.host} ${address.port}` : shell)] : []),
    ...(web ? [line('Panel', web.includes('://') ? web : `http://${web}/`)] : []),
  ];
}

function describeEntry({ level, module, message }: LogEntry): Line {
  return [{ text: ` ${level} ${module}: ${message}`, style: LOG_STYLES[level] }];
}
