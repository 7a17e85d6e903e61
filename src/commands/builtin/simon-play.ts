import type { Operation } from '../../sched/operation.js';
import { Signal } from '../../sched/signal.js';
import type { Caller, Screen } from '../command.js';
import { GameScreen } from '../game-screen.js';
import type { Host } from '../host.js';

/** A screen tells of no resize, so it is looked at this often. */
const RESIZE_CHECK_MS = 250;

/** `simon play`: has the screen until the player quits or the task is killed. */
export function* playOnScreen(host: Host, { origin }: Caller, screen: Screen, color: boolean): Operation<void> {
  const wasIdle = host.simon.mode === 'idle';
  const quit = new Signal({ name: 'quit' });
  const game = new GameScreen(host, screen, { origin, color, quit: () => quit.fire() });
  const releaseKeys = screen.grabKeys((key) => game.key(key));
  const resizeCheck = host.scheduler.every(RESIZE_CHECK_MS, () => game.refresh());
  try {
    // By command, so that a trace has it.
    if (wasIdle) game.run('mode', 'simon');
    yield* quit.wait();
  } finally {
    resizeCheck.cancel();
    releaseKeys();
    game.close();
    if (wasIdle) yield* host.commands.run(['mode', 'idle'], { origin });
  }
}
