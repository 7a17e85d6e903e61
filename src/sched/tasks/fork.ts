import { Fiber, type FiberOwner } from './fiber.js';
import type { Operation } from '../waits/operation.js';
import { endTasks } from './task-tree.js';
import type { Task } from './task.js';
import { PENDING, Wait, type Pending } from '../waits/wait.js';

/**
 * One run of a `race` or an `all`. Branches are fibers of the calling task, not tasks: they share its mailbox and
 * locks, and the caller goes on in the very turn in which the last one ends, so no kill can come between a branch
 * taking a value and the caller getting it.
 */
export class Fork implements FiberOwner {
  readonly branches: Fiber[] = [];
  private live = 0;
  private winner: Fiber | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;
  private decided = false;
  /** Branches are being started or stopped further up the stack, which will carry on from there. */
  private busy = false;
  /** The live tasks that branches have spawned, and by which branch. */
  private spawned: Map<Task, Fiber> | undefined = undefined;

  constructor(
    readonly caller: Fiber,
    private readonly needsAll: boolean,
  ) {}

  start(operations: readonly Operation<unknown>[]): void {
    this.busy = true;
    for (const operation of operations) {
      const branch = new Fiber(this.caller.task, this, operation);
      this.branches.push(branch);
      this.live++;
      branch.runNested();
      if (this.decided) break;
    }
    this.busy = false;
  }

  outcome(): unknown {
    if (this.live > 0) return PENDING;
    this.caller.value = undefined;
    if (this.failure) throw this.failure.error;
    if (this.winner ? this.winner.consumed : this.branches.some((branch) => branch.consumed))
      this.caller.markConsumed();
    return this.needsAll ? this.branches.map((branch) => branch.result) : this.winner?.result;
  }

  interrupt(): void {
    this.decided = true;
    for (const branch of this.branches) branch.interrupt();
  }

  /** Notes a task that `branch` spawned, so that it ends with the branch if that is stopped. */
  adopt(task: Task, branch: Fiber): void {
    const spawned = (this.spawned ??= new Map());
    spawned.set(task, branch);
    task.ended.once(() => spawned.delete(task));
    if (this.caller.owner instanceof Fork) this.caller.owner.adopt(task, this.caller);
  }

  nextCleanup(branch: Fiber): Operation<void> | undefined {
    if (!this.spawned || branch.completed) return undefined;
    const tasks = [...this.spawned]
      .filter(([task, origin]) => origin === branch && !task.outcome)
      .map(([task]) => task);
    return tasks.length > 0 ? endTasks(tasks) : undefined;
  }

  fiberEnded(branch: Fiber): void {
    this.live--;
    if (branch.failure) {
      if (this.failure) branch.task.scheduler.report(branch.failure.error, branch.task);
      else this.failure = branch.failure;
    } else if (branch.completed && !this.needsAll && (!this.winner || (branch.consumed && !this.winner.consumed))) {
      this.winner = branch;
    }
    if (!this.decided && (this.failure || this.winner)) this.stopLosers();
    if (this.live === 0 && !this.busy) this.resumeCaller();
  }

  private stopLosers(): void {
    const { busy } = this;
    this.busy = true;
    this.interrupt();
    for (const branch of this.branches) branch.unwindNow();
    this.busy = busy;
  }

  private resumeCaller(): void {
    const { caller } = this;
    // A caller that was interrupted while the losers cleaned up still gets what the winner took, and is
    // interrupted at its next wait. Otherwise it unwinds from here.
    if (caller.interrupted && (this.failure || !this.winner?.consumed)) {
      caller.wait = undefined;
      if (this.failure) caller.fail(this.failure.error);
    }
    caller.runNested();
  }
}

export class ForkWait<T> extends Wait<T> {
  used = false;

  constructor(
    readonly madeBy: 'race()' | 'all()' | 'within()',
    readonly operations: readonly Operation<unknown>[],
  ) {
    super();
  }

  begin(fiber: Fiber): T | Pending {
    this.used = true;
    const fork = new Fork(fiber, this.madeBy === 'all()');
    fiber.value = fork;
    fork.start(this.operations);
    return this.resume(fiber);
  }

  override resume(fiber: Fiber): T | Pending {
    return (fiber.value as Fork).outcome() as T | Pending;
  }

  cancel(fiber: Fiber): void {
    (fiber.value as Fork).interrupt();
  }

  override abandon(fiber: Fiber): void {
    this.cancel(fiber);
  }

  override branches(fiber: Fiber): readonly Fiber[] {
    return (fiber.value as Fork).branches;
  }

  describe(fiber: Fiber): string {
    const waits = this.branches(fiber).flatMap((branch) => branch.wait?.describe(branch) ?? []);
    const shown = waits.length > 4 ? [...waits.slice(0, 3), `${waits.length - 3} more`] : waits;
    return shown.join(this.madeBy === 'all()' ? ' and ' : ' or ');
  }
}
