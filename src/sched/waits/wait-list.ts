import type { Fiber } from '../tasks/fiber.js';

/** Waiting fibers in order of arrival, linked through the fibers themselves. */
export class WaitList {
  size = 0;
  private first: Fiber | undefined = undefined;
  private last: Fiber | undefined = undefined;

  push(fiber: Fiber): void {
    if (this.last === undefined) {
      this.first = fiber;
    } else {
      fiber.previous = this.last;
      this.last.next = fiber;
    }
    this.last = fiber;
    this.size++;
  }

  unshift(fiber: Fiber): void {
    fiber.next = this.first;
    if (this.first) this.first.previous = fiber;
    else this.last = fiber;
    this.first = fiber;
    this.size++;
  }

  shift(): Fiber | undefined {
    const fiber = this.first;
    if (fiber !== undefined) this.remove(fiber);
    return fiber;
  }

  /** Says whether the fiber was still in the list. */
  remove(fiber: Fiber): boolean {
    const { previous, next } = fiber;
    if (previous !== undefined) previous.next = next;
    else if (this.first === fiber) this.first = next;
    else return false;
    if (next !== undefined) next.previous = previous;
    else this.last = previous;
    fiber.previous = fiber.next = undefined;
    this.size--;
    return true;
  }

  wakeAll(value: unknown): void {
    let fiber = this.first;
    this.first = this.last = undefined;
    this.size = 0;
    while (fiber !== undefined) {
      const next: Fiber | undefined = fiber.next;
      if (next !== undefined) fiber.next = next.previous = undefined;
      fiber.value = value;
      fiber.wake();
      fiber = next;
    }
  }
}
