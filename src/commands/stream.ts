import { sleep, type Operation, type Signal } from '../sched/index.js';
import { CommandError } from '../text/command-error.js';
import { DONE, type Caller, type Reply } from './command.js';

/** Sends the caller `first`, then a line for each firing that `format` takes, until the task is killed. */
export function* stream<T>(
  caller: Caller,
  signal: Signal<T>,
  format: (value: T) => Reply | undefined,
  first: readonly T[] = [],
): Operation<Reply> {
  const { emit } = caller;
  if (!emit) throw new CommandError('This command never ends, so it works only in the shell, ctl and RPC.');
  const send = (value: T): void => {
    const reply = format(value);
    if (reply) emit(reply);
  };
  first.forEach(send);
  const connection = signal.connect(send);
  try {
    yield* sleep(Infinity);
  } finally {
    connection.disconnect();
  }
  return DONE;
}
