// This thread's waits for other threads. Waits for the same thing stand in one line, and news wakes only the first,
// which passes it on when it leaves: so a thousand waiting tasks do not all run for each message.
import { listen } from '../threads/bell.js';
import { me, Order, Seat, Shared } from '../threads/roster.js';

export interface Waiter {
  previous: Waiter | undefined;
  next: Waiter | undefined;
  /** It has been woken and has yet to look. */
  woken: boolean;
  hasNews(): boolean;
  wake(): void;
}

interface Line {
  first: Waiter | undefined;
  last: Waiter | undefined;
  checking: boolean;
}

const lines = new Map<unknown, Line>();
let departures = 0;
let orders = 0;
let obey: ((orders: number) => void) | undefined;

export function hasWaiters(): boolean {
  return lines.size > 0;
}

/** Waiters with equal names are served in order of arrival. */
export function enterLine(name: unknown, waiter: Waiter): void {
  let line = lines.get(name);
  if (!line) lines.set(name, (line = { first: undefined, last: undefined, checking: false }));
  waiter.previous = line.last;
  if (line.last) line.last.next = waiter;
  else line.first = waiter;
  line.last = waiter;
  listen(hear);
  // A ring before the bell was listened to is lost, but the news is not.
  if (Atomics.load(me.roster, Shared.departures) !== departures) review();
  else if (!waiter.woken && waiter.hasNews()) waiter.wake();
}

export function leaveLine(name: unknown, waiter: Waiter): void {
  const line = lines.get(name)!;
  const { previous, next } = waiter;
  if (previous) previous.next = next;
  else line.first = next;
  if (next) next.previous = previous;
  else line.last = previous;
  if (line.first) wakeNext(line);
  else lines.delete(name);
}

function firstAsleep(line: Line): Waiter | undefined {
  let waiter = line.first;
  while (waiter?.woken) waiter = waiter.next;
  return waiter;
}

function wakeNext(line: Line): void {
  const waiter = firstAsleep(line);
  waiter?.wake();
  if (!waiter?.next || line.checking) return;
  // A paused task does not take its turn, and must not hold up those behind it.
  line.checking = true;
  setImmediate(() => {
    line.checking = false;
    if (line.first?.woken && firstAsleep(line)?.hasNews()) wakeNext(line);
  });
}

export function wakeAll(): void {
  for (const line of lines.values()) {
    for (let waiter = line.first; waiter; waiter = waiter.next) waiter.wake();
  }
}

/** Wakes whoever has news, and says whether there was any. */
export function review(): boolean {
  const now = Atomics.load(me.roster, Shared.departures);
  if (now !== departures) {
    // The lane may have ended between changing something and telling of it.
    departures = now;
    wakeAll();
    return true;
  }
  let found = false;
  for (const line of lines.values()) {
    if (!firstAsleep(line)?.hasNews()) continue;
    wakeNext(line);
    found = true;
  }
  return found;
}

function hear(): void {
  if (obey || lines.size > 0) listen(hear);
  checkOrders();
  review();
}

/** In a lane: `handler` is called whenever the parent's orders have changed. */
export function followOrders(handler: (orders: number) => void): void {
  obey = handler;
  hear();
}

/** Cheap enough for every operation, so that a lane that never has to wait still notices. */
export function checkOrders(): void {
  if (obey === undefined || me.roster[me.seat + Seat.orders] === orders) return;
  const now = Atomics.load(me.roster, me.seat + Seat.orders);
  // A pause is over when the handler returns, so the next one is news again.
  orders = now & Order.cancel;
  obey(now);
}
