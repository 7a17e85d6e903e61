// The `command` topic, which `pinlane fleet` uses. It reaches the command table and nothing else.
import { checkCommand, type CheckedCommand } from '../../commands/commands.js';
import { MAX_LINE, splitWords } from '../../commands/words.js';
import type { DaemonContext } from '../../context/daemon-context.js';
import { killAll, type Task } from '../../sched/index.js';
import { CommandError } from '../../text/command-error.js';
import { errorMessage } from '../../text/error-message.js';
import { printable } from '../../text/printable.js';
import type { Message } from '../broker/connection.js';
import { MAX_PACKET_BYTES } from '../broker/dial.js';
import { jsonObject } from '../json-object.js';
import type { Warn } from '../throttled-warnings.js';
import { isLevel } from '../topics.js';

export const MAX_RUNNING = 64;
const MAX_REPLY_BYTES = MAX_PACKET_BYTES - 1024;

/** The payload of the `reply` topic, less the request's `id`. */
export type Answer = { ok: true; text: string; data: unknown } | { ok: false; error: string };

/** Commands outlast a connection: a pulse keeps its length when the broker goes away. */
export class RemoteCommands {
  private readonly running = new Set<Task>();

  constructor(
    private readonly daemon: DaemonContext,
    private readonly warn: Warn,
  ) {}

  take({ topic, payload, retained }: Message, reply: (payload: string) => void): void {
    if (payload === '') return;
    if (retained) return this.warn(`A command on ${topic} was not run. It is retained, so it may be old.`);
    const { id, command } = jsonObject(payload) ?? { command: payload };
    const answer = (content: Answer): void => reply(encode(isLevel(id) ? id : undefined, content));
    try {
      this.start(this.admit(command), answer);
    } catch (error) {
      answer({ ok: false, error: printable(errorMessage(error)) });
    }
  }

  close(): Promise<void> {
    return killAll(this.running);
  }

  private admit(command: unknown): CheckedCommand {
    const { config } = this.daemon;
    const words = wordsOf(command);
    const name = words[0]?.toLowerCase() ?? '';
    const allowed = config.mqtt?.allowCommands ?? [];
    // `call` reaches a script's own code, which nobody should open up by accident.
    if (!allowed.includes(name) && !(allowed.includes('*') && name !== 'call')) {
      throw new CommandError(`"${name.slice(0, 40)}" is not allowed here. Add it to allow_commands in [mqtt].`);
    }
    const checked = checkCommand(words, config);
    if (checked.endless) throw new CommandError('That would run until it is stopped, which MQTT has no way to do.');
    if (this.running.size >= MAX_RUNNING) throw new CommandError(`${MAX_RUNNING} commands are running. Try later.`);
    return checked;
  }

  private start(command: CheckedCommand, answer: (content: Answer) => void): void {
    const { scheduler, commands } = this.daemon;
    let outcome: Answer = { ok: false, error: 'The command was killed.' };
    const task = scheduler.spawn(
      function* () {
        try {
          const { text, data } = yield* commands.run(command, { origin: 'mqtt' });
          outcome = { ok: true, text, data };
        } catch (error) {
          outcome = { ok: false, error: errorMessage(error) };
        }
      },
      { name: `mqtt: ${printable(command.words.join(' ').slice(0, 60))}` },
    );
    this.running.add(task);
    task.ended.once(() => {
      this.running.delete(task);
      answer(outcome);
    });
  }
}

function wordsOf(command: unknown): string[] {
  if (Array.isArray(command) && command.every((word) => typeof word === 'string')) return command;
  if (typeof command !== 'string') throw new CommandError('Send a command, or {"id":"1","command":"get lamp"}.');
  if (command.length > MAX_LINE) throw new CommandError(`A command may be ${MAX_LINE} characters long at most.`);
  return splitWords(command);
}

function encode(id: string | undefined, answer: Answer): string {
  let problem = `is over ${MAX_PACKET_BYTES / 1024} KiB`;
  try {
    const payload = JSON.stringify({ id, ...answer });
    if (Buffer.byteLength(payload) <= MAX_REPLY_BYTES) return payload;
  } catch {
    problem = 'is not JSON';
  }
  return JSON.stringify({ id, ok: false, error: `The command ran, but its answer ${problem}.` });
}
