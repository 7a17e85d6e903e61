import type { Task } from './task.js';

const DEFAULT_MAILBOX_LIMIT = 1024;

export interface Letter {
  readonly message: unknown;
  readonly sender: Task | undefined;
}

/** The messages that a task has not received yet. */
export class Mailbox {
  readonly letters: Letter[] = [];
  /** Who sent the message that was received last. */
  lastSender: Task | undefined;
  readonly receivers = new Set<() => void>();

  constructor(
    private readonly owner: Task,
    private readonly limit = DEFAULT_MAILBOX_LIMIT,
  ) {}

  deliver(letter: Letter, urgent: boolean): void {
    if (this.letters.length >= this.limit) {
      throw new RangeError(
        `The mailbox of task ${this.owner.label} is full (${this.limit} messages). Have it receive them, raise its mailboxLimit, or use a Pipe, which makes the sender wait.`,
      );
    }
    if (urgent) this.letters.unshift(letter);
    else this.letters.push(letter);
    for (const wake of this.receivers) wake();
  }
}
