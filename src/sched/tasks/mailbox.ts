import type { Task } from './task.js';

const DEFAULT_MAILBOX_LIMIT = 1024;

export interface Envelope {
  readonly message: unknown;
  readonly sender: Task | undefined;
}

/** The messages that a task has not received yet. */
export class Mailbox {
  readonly envelopes: Envelope[] = [];
  /** Who sent the message that was received last. */
  lastSender: Task | undefined;
  readonly receivers = new Set<() => void>();

  constructor(
    private readonly owner: Task,
    private readonly limit = DEFAULT_MAILBOX_LIMIT,
  ) {}

  deliver(envelope: Envelope, urgent: boolean): void {
    if (this.envelopes.length >= this.limit) {
      throw new RangeError(
        `The mailbox of task ${this.owner.label} is full (${this.limit} messages). Have it receive them, raise its mailboxLimit, or use a Pipe, which makes the sender wait.`,
      );
    }
    if (urgent) this.envelopes.unshift(envelope);
    else this.envelopes.push(envelope);
    for (const wake of this.receivers) wake();
  }
}
