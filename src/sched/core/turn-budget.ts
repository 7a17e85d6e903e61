import type { Task } from '../tasks/task.js';

/** Waits that may succeed at once in one turn of a task, before it must let the others run. */
const WAITS_A_TURN = 128;

/** Notices a new turn by itself, so that the turns which never ask cost nothing. */
export class TurnBudget {
  private taskId = 0;
  private turn = 0;
  private spent = 0;

  allows(task: Task): boolean {
    if (task.id !== this.taskId || task.turns !== this.turn) {
      this.taskId = task.id;
      this.turn = task.turns;
      this.spent = 0;
    }
    return this.spent < WAITS_A_TURN;
  }

  spend(waits = 1): void {
    this.spent += waits;
  }
}
