import type { DaemonContext } from '../../context/daemon-context.js';
import type { Logger } from '../../log/logger.js';
import { CommandError } from '../../text/command-error.js';
import { errorMessage } from '../../text/error-message.js';
import { printable } from '../../text/printable.js';

export const MAX_JOBS = 128;
const MAX_NAME = 60;

export interface Outcome {
  readonly text: string;
  readonly failed: boolean;
}

/** The commands that one page is running, each as a task. */
export class Jobs {
  private readonly stoppers = new Set<() => void>();

  constructor(
    private readonly daemon: DaemonContext,
    private readonly log: Logger,
  ) {}

  /** Gives the function that kills the command. The command always gets to begin, so the quickest tap counts. */
  start(command: string | readonly string[], onEnd: (outcome: Outcome) => void): () => void {
    if (this.stoppers.size >= MAX_JOBS) {
      onEnd({
        failed: true,
        text: `This page is running ${MAX_JOBS} commands already. Wait, or open it afresh to end them.`,
      });
      return () => {};
    }
    const { scheduler, commands } = this.daemon;
    const name = `web: ${printable([command].flat().join(' ').slice(0, MAX_NAME))}`;
    let stoppedEarly = false;
    let outcome: Outcome = { failed: false, text: 'Killed.' };
    const explain = (error: unknown): string => this.explain(name, error);

    const task = scheduler.spawn(
      function* () {
        // A task that kills itself goes on to its first wait.
        if (stoppedEarly) task.kill();
        try {
          outcome = { failed: false, text: (yield* commands.run(command, { origin: 'web' })).text };
        } catch (error) {
          outcome = { failed: true, text: explain(error) };
        }
      },
      { name },
    );
    const stop = (): void => {
      if (task.resumes > 0) task.kill();
      else stoppedEarly = true;
    };
    this.stoppers.add(stop);
    task.ended.once(() => {
      this.stoppers.delete(stop);
      onEnd(outcome);
    });
    return stop;
  }

  stopAll(): void {
    for (const stop of this.stoppers) stop();
  }

  private explain(name: string, error: unknown): string {
    if (!(error instanceof CommandError)) this.log.error(`"${name}" failed: ${errorMessage(error)}`);
    return errorMessage(error);
  }
}
