import { Signal, type Operation } from '../../sched/index.js';
import type { Caller, Screen } from '../command.js';
import { GameScreen } from '../../screen/game-screen.js';
import type { DaemonContext } from '../../context/daemon-context.js';

/** A screen tells of no resize, so it is looked at this often. */
const RESIZE_CHECK_MS = 250;

/** `simon play`: has the screen until the player quits or the task is killed. */
export function* playOnScreen(
  daemon: DaemonContext,
  { origin }: Caller,
  screen: Screen,
  color: boolean,
): Operation<void> {
  const wasIdle = daemon.simon.mode === 'idle';
  const quit = new Signal({ name: 'quit' });
  const game = new GameScreen(daemon, screen, { origin, color, quit: () => quit.fire() });
  const releaseKeys = screen.grabKeys((key) => game.key(key));
  const resizeCheck = daemon.scheduler.every(RESIZE_CHECK_MS, () => game.refresh());
  try {
    // By command, so that a trace has it.
    if (wasIdle) game.run('mode', 'simon');
    yield* quit.wait();
  } finally {
    resizeCheck.cancel();
    releaseKeys();
    game.close();
    if (wasIdle) yield* daemon.commands.run(['mode', 'idle'], { origin });
  }
}
