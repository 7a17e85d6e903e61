import type { DaemonContext } from '../context/daemon-context.js';
import { killAll, type Operation, type Task } from '../sched/index.js';
import { CommandError } from '../text/command-error.js';
import { errorMessage } from '../text/error-message.js';
import { printable } from '../text/printable.js';
import type { Caller, Reply } from './command.js';
import type { CheckedCommand } from './commands.js';

export type Answer = ({ ok: true } & Reply) | { ok: false; error: string };

/** The commands that one front end is running, each as a task, so that none waits for another. */
export class CommandTasks {
  private readonly stoppers = new Map<Task, () => void>();

  constructor(
    private readonly daemon: DaemonContext,
    private readonly origin: Caller['origin'],
  ) {}

  get size(): number {
    return this.stoppers.size;
  }

  /** Gives what stops it. It begins even so, so that the quickest tap counts. If it is killed, there is no answer. */
  start(
    command: string | readonly string[] | CheckedCommand,
    name: string,
    onEnd: (answer?: Answer) => void,
  ): () => void {
    const { daemon, origin } = this;
    let stoppedEarly = false;
    let answer: Answer | undefined;
    function* run(): Operation<void> {
      // A task that kills itself goes on to its first wait.
      if (stoppedEarly) task.kill();
      try {
        answer = { ok: true, ...(yield* daemon.commands.run(command, { origin })) };
      } catch (error) {
        answer = { ok: false, error: errorMessage(error) };
        if (!(error instanceof CommandError))
          daemon.logs.logger(origin).error(`"${task.name}" failed: ${answer.error}`);
      }
    }
    const task = daemon.scheduler.spawn(run, { name: printable(name) });
    const stop = (): void => {
      if (task.resumes > 0) task.kill();
      else stoppedEarly = true;
    };
    this.stoppers.set(task, stop);
    task.ended.once(() => {
      this.stoppers.delete(task);
      onEnd(answer);
    });
    return stop;
  }

  stopAll(): void {
    for (const stop of this.stoppers.values()) stop();
  }

  /** Unlike `stopAll`, it lets none begin. */
  close(): Promise<void> {
    return killAll(this.stoppers.keys());
  }
}
